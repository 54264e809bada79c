using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Purchases;

/// <summary>Every node that one cluster could buy: each type of its catalog, in each of its zones, from each pool that allows it.</summary>
internal sealed class Offerings(Cluster cluster, PlanningOptions options)
{
    /// <summary>Each is a purchase with no name yet.</summary>
    public IEnumerable<Purchase> All()
    {
        if (cluster.Facts.IsSilent || cluster.Facts.Catalog.Count == 0)
        {
            return [];
        }

        // A node in a new zone would change what every spread constraint asks for, and could leave pods Pending.
        var running = cluster.Nodes.Where(node => !node.IsForSale).Select(node => node.Fact).ToList();
        var zones = running.Where(node => !node.IsVirtual())
            .GroupBy(node => (Region: node.RegionIn(cluster.Name), Zone: node.Zone()))
            .OrderBy(zone => zone.Key.Zone, StringComparer.Ordinal)
            .Select(zone => new Place(zone.Key.Region, zone.Key.Zone, [.. Pool.SharedLabels([.. zone]).Where(label => MachineLabels.IsOfPlace(label.Key))]))
            .ToList();
        var architectures = running.Select(node => node.Labels.GetValueOrDefault(NodeTraits.Architecture, "amd64"))
            .Concat(options.BuyArchitectures ?? [])
            .ToHashSet();
        var types = cluster.Facts.Catalog.Where(type =>
            architectures.Contains(type.Architecture) && (options.AllowSpot || !type.IsSpot) && (options.BuyBurstable || !type.IsBurstable));
        var pools = Pool.In(cluster);
        return
            from type in types
            from pool in pools
            where pool.Labels.GetValueOrDefault(WellKnownLabels.InstanceType, type.Name) == type.Name
            from place in zones
            where place.Region == type.Region && (type.Zone ?? place.Zone) == place.Zone
            let labels = LabelsOf(type, pool, place)
            where labels is not null
            select new Purchase(cluster.Name, Node: "", place.Region, place.Zone, type.Name, type.Price.Hourly)
            {
                PriceSource = type.Price.Source,
                Pool = pool.Ref,
                Spot = type.IsSpot,
                Labels = labels,
                Taints = pool.Taints,
                Allocatable = type.Allocatable,
                Capacity = type.Capacity,
            };
    }

    /// <summary>Null if the pool cannot make such a node, or is not known to.</summary>
    private static SortedDictionary<string, string>? LabelsOf(MachineType type, Pool pool, Place place)
    {
        var labels = new SortedDictionary<string, string>(pool.Labels.ToDictionary(), StringComparer.Ordinal);
        bool Fits(KeyValuePair<string, string> label) => labels.TryAdd(label.Key, label.Value) || labels[label.Key] == label.Value;

        // A pool that is not Karpenter's is all spot or all steady.
        var isKarpenters = pool.Ref?.Kind == PoolRef.NodePool;
        var isSpotPool = labels.Any(label => NodeTraits.MarksSpot(label.Key, label.Value));
        if (pool.Ref is not null && !isKarpenters && isSpotPool != type.IsSpot)
        {
            return null;
        }

        List<KeyValuePair<string, string>> own =
        [
            new(WellKnownLabels.InstanceType, type.Name),
            new(NodeTraits.Architecture, type.Architecture),
            .. place.Labels,
        ];
        if (isKarpenters || (type.IsSpot && !isSpotPool))
        {
            own.Add(new(NodeTraits.KarpenterCapacity, type.IsSpot ? "spot" : "on-demand"));
        }

        if (!own.TrueForAll(Fits))
        {
            return null;
        }

        var alike = Pool.SharedLabels([.. pool.Members.Where(node => node.InstanceType() == type.Name)]);
        var learned = alike.Where(label => MachineLabels.IsOfType(label.Key)).Concat(MachineLabels.Of(type, pool.NodeClassGroup));

        // Karpenter gives a node one of the values that its pool allows for any other label.
        var chosen = pool.Requirements.Where(requirement => requirement is { Operator: "In", Values.Count: > 0 } && !IsClouds(requirement.Key))
            .Select(requirement => KeyValuePair.Create(requirement.Key, requirement.Values.Contains("linux") ? "linux" : requirement.Values[0]));
        foreach (var (key, value) in learned.Concat(chosen).Append(new(WellKnownLabels.Os, "linux")))
        {
            labels.TryAdd(key, value);
        }

        return pool.Requirements.All(requirement => IsMet(requirement, labels)) ? labels : null;
    }

    private static bool IsClouds(string key) => MachineLabels.IsOfType(key) || MachineLabels.IsOfPlace(key);

    /// <summary>The cloud may set a label that Restow cannot foresee, so its absence here meets no requirement on its value.</summary>
    private static bool IsMet(Requirement requirement, SortedDictionary<string, string> labels) =>
        labels.TryGetValue(requirement.Key, out var value)
            ? requirement.IsMetBy(value) == true
            : requirement.Operator == "DoesNotExist" || (requirement.Operator is "NotIn" or "Exists" && !IsClouds(requirement.Key));

    private sealed record Place(string Region, string? Zone, IReadOnlyList<KeyValuePair<string, string>> Labels);
}
