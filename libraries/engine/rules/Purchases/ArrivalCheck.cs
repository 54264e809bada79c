using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules.Purchases;

/// <summary>An agent's look at a node that it has ordered. Each answer is words that follow the node's name.</summary>
internal static class ArrivalCheck
{
    /// <summary>Machines of one type differ by a few pages of memory. Each move is still checked against the real room.</summary>
    private const double Tolerance = 0.99;

    /// <summary>Null once it and its DaemonSets are Ready.</summary>
    public static string? WhyNotReady(NodeFact node, ClusterFacts live)
    {
        if (TargetState.WhyClosed(node) is { } state)
        {
            return state;
        }

        var daemons = live.Facts.OfType<PodFact>().Where(pod => pod is { Owner.Kind: "DaemonSet", Deleting: false } && pod.NodeName == node.Name)
            .ToLookup(pod => pod.Ready, pod => (pod.Namespace, pod.Owner!.Name));
        var missing = new Daemons(new Cluster(index: 0, live)).Expected(node).Union(daemons[false]).Except(daemons[true]).ToList();
        return missing.Count == 0 ? null : $"has no Ready pod of {Wording.Some(missing.Select(set => $"{set.Namespace}/{set.Name}"))} yet";
    }

    /// <summary>Null if it is. Other labels and taints matter only to the pods that go there, and the review judges those.</summary>
    public static string? WhyNotAsOrdered(NodeFact node, Purchase purchase)
    {
        (string What, string? Found, string? Ordered)[] traits =
        [
            ("the instance type", node.InstanceType(), purchase.InstanceType),
            ("the zone", node.Zone(), purchase.Zone),
            ("the architecture", node.Labels.GetValueOrDefault(NodeTraits.Architecture), purchase.Labels.GetValueOrDefault(NodeTraits.Architecture)),
            ("the capacity type", node.IsSpot() ? "spot" : "on-demand", purchase.Spot ? "spot" : "on-demand"),
        ];
        foreach (var (what, found, ordered) in traits)
        {
            if (found is not null && ordered is not null && !found.Equals(ordered, StringComparison.OrdinalIgnoreCase))
            {
                return $"has {what} {found} and not {ordered}";
            }
        }

        return (
            from resource in (string[])[ResourceNames.Cpu, ResourceNames.Memory, ResourceNames.Pods]
            let found = node.Allocatable.GetValueOrDefault(resource)
            let ordered = purchase.Allocatable.GetValueOrDefault(resource)
            where found < Tolerance * ordered
            select $"has {Words.AmountOf(resource, found)} and not {Words.Amount(resource, ordered)}").FirstOrDefault();
    }
}
