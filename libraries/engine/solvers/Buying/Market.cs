using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Purchases;

namespace Restow.Solvers.Buying;

/// <summary>What a fleet could buy, less each offering that another beats in every way that a rule can see.</summary>
internal static class Market
{
    public static List<Purchase> Of(Fleet fleet, PlanningOptions options)
    {
        var limits = PurchaseLimit.In(fleet, options);
        return [.. fleet.Clusters.SelectMany(cluster => Of(cluster, options, limits))];
    }

    private static IEnumerable<Purchase> Of(Cluster cluster, PlanningOptions options, List<PurchaseLimit> limits)
    {
        var offerings = new Offerings(cluster, options)
            .All()
            .Where(offering => limits.TrueForAll(limit => limit.WeightOf(offering) <= limit.Most))
            .ToList();
        if (offerings.Count == 0)
        {
            return [];
        }

        var isSeen = LabelsThatMatter(cluster);
        string Signature(Purchase offering) => $"{offering.Pool} {offering.Region} {string.Join(',', offering.Labels.Where(isSeen))}";
        return offerings.GroupBy(Signature).SelectMany(alike => Unbeaten(alike, limits));
    }

    /// <summary>Two types look alike to the rules, unless one of them selects or groups nodes by what sets them apart.</summary>
    private static Func<KeyValuePair<string, string>, bool> LabelsThatMatter(Cluster cluster)
    {
        var facts = cluster.Facts.Facts;
        var shapes = facts.Select(fact => (fact as PodFact)?.Shape ?? (fact as ReplicaSetFact)?.Template.Shape ?? (fact as ControllerFact)?.Template?.Shape)
            .OfType<PodShape>()
            .Distinct<PodShape>(ReferenceEqualityComparer.Instance)
            .ToList();
        var requirements = shapes
            .SelectMany(shape => (shape.NodeAffinity ?? []).Concat(shape.Preferences?.NodeAffinity.Select(weighted => weighted.Term) ?? []))
            .Concat(facts.OfType<VolumeFact>().SelectMany(volume => volume.NodeAffinity ?? []))
            .SelectMany(term => term.Labels)
            .ToLookup(requirement => requirement.Operator is "In" or "NotIn");
        var values = requirements[true].SelectMany(requirement => requirement.Values, (requirement, value) => KeyValuePair.Create(requirement.Key, value))
            .Concat(shapes.SelectMany(shape => shape.NodeSelector))
            .ToHashSet();
        var keys = requirements[false].Select(requirement => requirement.Key).Concat(shapes.SelectMany(TopologyKeysOf)).ToHashSet();
        return label => !MachineLabels.IsOfType(label.Key) || keys.Contains(label.Key) || values.Contains(label);
    }

    private static IEnumerable<string> TopologyKeysOf(PodShape shape)
    {
        var soft = shape.Preferences ?? new SoftRules();
        return shape.Affinity.Concat(shape.AntiAffinity).Concat(soft.Affinity).Concat(soft.AntiAffinity).Select(term => term.TopologyKey)
            .Concat(shape.Spread.Concat(soft.Spread).Select(constraint => constraint.TopologyKey));
    }

    private static List<Purchase> Unbeaten(IEnumerable<Purchase> alike, List<PurchaseLimit> limits)
    {
        bool Beats(Purchase cheaper, Purchase other) =>
            other.Allocatable.All(room => cheaper.Allocatable.GetValueOrDefault(room.Key) >= room.Value)
            && limits.TrueForAll(limit => limit.WeightOf(cheaper) <= limit.WeightOf(other));

        List<Purchase> unbeaten = [];
        foreach (var offering in alike.OrderBy(each => each.HourlyPrice).ThenByDescending(each => each.Allocatable.GetValueOrDefault(ResourceNames.Memory)))
        {
            if (!unbeaten.Exists(cheaper => Beats(cheaper, offering)))
            {
                unbeaten.Add(offering);
            }
        }

        return unbeaten;
    }
}
