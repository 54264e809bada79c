using Restow.Contracts.Facts;
using Restow.Tables.Prices;

namespace Restow.Tables.Catalogs;

/// <summary>The instance types that one cluster's regions sell, sized as far as possible by the nodes that it runs.</summary>
internal sealed class ClusterCatalog(ClusterFacts cluster, IEnumerable<PricedNode> nodes, PriceTable? userPrices)
{
    private const string Disk = "ephemeral-storage";

    private readonly List<PricedNode> _machines = [.. nodes.Where(priced => !priced.Node.IsVirtual() && !priced.Node.IsBilledByPod())];

    /// <summary>Something there can make more of a type that runs already, whether or not a list has it.</summary>
    private bool HasPools =>
        cluster.ProvisionMode == ProvisionModes.Webhook || cluster.Facts.Any(fact => fact is NodePoolFact or MachineGroupFact);

    /// <param name="file">Null if the user gave none.</param>
    public IReadOnlyList<MachineType> From(IReadOnlyList<MachineType>? file)
    {
        var running = _machines.ToLookup(
            priced => priced.Node.InstanceType() ?? "", priced => priced.Node, StringComparer.OrdinalIgnoreCase);
        var disk = _machines.Select(priced => priced.Node.Allocatable.GetValueOrDefault(Disk))
            .Where(size => size > 0)
            .DefaultIfEmpty()
            .Min();
        return
        [
            .. from region in _machines.GroupBy(priced => priced.Node.RegionIn(cluster.Name))
               from type in file is null ? Known([.. region], region.Key) : Stated(file, region.Key)
               select Learn(type, [.. running[type.Name]], disk),
        ];
    }

    private static IEnumerable<MachineType> Stated(IReadOnlyList<MachineType> file, string region) => file
        .Where(type => type.Region == InstancePrices.Wildcard || type.Region.Equals(region, StringComparison.OrdinalIgnoreCase))
        .OrderBy(type => type.Region == InstancePrices.Wildcard)
        .DistinctBy(type => (type.Name, type.Zone, type.IsSpot))
        .Select(type => type with { Region = region });

    private static MachineType Learn(MachineType type, List<NodeFact> alike, long disk)
    {
        var room = new Dictionary<string, long>(type.Allocatable);
        if (disk > 0)
        {
            room.TryAdd(Disk, disk);
        }

        if (alike is not [var first, ..])
        {
            return type with { Allocatable = room };
        }

        // A running node replaces an estimate, but only lowers what a catalog states.
        foreach (var resource in first.Allocatable.Keys)
        {
            var least = alike.Min(node => node.Allocatable.GetValueOrDefault(resource));
            room[resource] = type.IsEstimated ? least : Math.Min(least, type.Allocatable.GetValueOrDefault(resource, least));
        }

        return type with
        {
            Name = first.InstanceType()!,
            Allocatable = room.Where(amount => amount.Value > 0).ToDictionary(),
            Capacity = first.Capacity,
            Architecture = first.Labels.GetValueOrDefault(NodeTraits.Architecture, type.Architecture),
            IsEstimated = false,
        };
    }

    private IEnumerable<MachineType> Known(List<PricedNode> neighbours, string region)
    {
        var provider = neighbours.Select(priced => InstanceSizes.Find(priced.Node.InstanceType())?.Provider)
            .FirstOrDefault(name => name is not null);
        return
            from size in Sizes(neighbours, provider).DistinctBy(size => size.Name, StringComparer.OrdinalIgnoreCase)
            from isSpot in (bool[])[false, true]
            let price = PriceOf(size.Name, isSpot, neighbours, region)
            where price is not null
            select new MachineType(region, size.Name, price)
            {
                Allocatable = Estimate(provider, size.Capacity),
                Capacity = size.Capacity,
                Architecture = TypeNames.ArchitectureOf(size.Name),
                IsSpot = isSpot,
                IsBurstable = TypeNames.IsBurstable(size.Name),
                IsEstimated = true,
            };
    }

    private IEnumerable<(string Name, IReadOnlyDictionary<string, long> Capacity)> Sizes(List<PricedNode> neighbours, string? provider)
    {
        var ofGroups =
            from machines in cluster.Facts.OfType<MachineGroupFact>()
            where machines.NodeLabels.ContainsKey(WellKnownLabels.InstanceType) && machines.Capacity.ContainsKey(ResourceNames.Memory)
            select (machines.NodeLabels[WellKnownLabels.InstanceType], machines.Capacity);
        var ofNodes =
            from priced in HasPools ? neighbours : []
            where priced.Node.InstanceType() is not null
            select (priced.Node.InstanceType()!, priced.Node.Capacity);
        return [.. ofGroups, .. ofNodes, .. provider is null ? [] : InstanceSizes.Of(provider).Select(size => (size.Name, size.Capacity))];
    }

    /// <summary>A kubelet may be set to fewer pods than its machine allows. A running node that is no smaller shows that.</summary>
    private Dictionary<string, long> Estimate(string? provider, IReadOnlyDictionary<string, long> capacity)
    {
        var room = RoomEstimate.Of(provider, capacity);
        var larger = _machines.Select(priced => priced.Node.Allocatable)
            .Where(other => other.GetValueOrDefault(ResourceNames.Cpu) >= room[ResourceNames.Cpu]);
        room[ResourceNames.Pods] = larger.Select(other => other.GetValueOrDefault(ResourceNames.Pods))
            .Append(room[ResourceNames.Pods])
            .Min();
        return room;
    }

    private NodePrice? PriceOf(string type, bool isSpot, List<PricedNode> neighbours, string region)
    {
        if (userPrices?.FindType(region, type, isSpot) is { } stated)
        {
            return new(stated, PriceSource.File);
        }

        // A node that costs nothing is paid for in some other way, which says nothing of the next one.
        var running = neighbours.FindAll(priced => priced.Node.InstanceType() == type
            && priced is { Price: { Source: not PriceSource.Estimate, Hourly: > 0 }, IsSpotAtFullPrice: false }
            && (priced.Node.IsSpot(), priced.Node.IsReserved()) == (isSpot, false)
            && (HasPools || priced.Price.Source != PriceSource.Annotation));
        if (running.Count > 0)
        {
            return running.MaxBy(priced => priced.Price.Hourly)!.Price;
        }

        // The user's own prices may be discounted or in another currency, so a list price cannot be compared with them.
        var isComparable = !isSpot && !neighbours.Exists(priced => priced.Price.Source is PriceSource.Annotation or PriceSource.File);
        var listedIn = neighbours.Find(priced => priced.BorrowedFrom is null && priced.List is not null) is null
            ? neighbours.Find(priced => priced.BorrowedFrom is not null)?.BorrowedFrom ?? region
            : region;
        return isComparable && ListPrices.FindType(listedIn, type) is { } listed ? new(listed, PriceSource.List) : null;
    }
}
