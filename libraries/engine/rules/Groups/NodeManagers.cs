using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Groups;

/// <summary>Whether anything will end a released node's machine, without which its price stays on the bill.</summary>
internal sealed class NodeManagers(Cluster cluster)
{
    private readonly NodeGroups _groups = new(cluster);

    // A dump may simply lack the autoscaler's status. An agent says when the cluster has none.
    private readonly bool _lacksAutoscaler = cluster.Find("UnreadKind", "", "ConfigMap") is UnreadKindFact { Problem: null };

    /// <summary>Null if something will, or may. Otherwise why not, as words about several nodes.</summary>
    public string? WhyUnmanaged(Node node) => cluster.Facts.ReleaseMode switch
    {
        "webhook" => null,
        "cluster-api" => node.Fact.Annotations.ContainsKey("cluster.x-k8s.io/machine") ? null : "they name no Machine of Cluster API",
        "delete" => node.Fact.IsKarpenters() ? null : "deleting a Node that is not Karpenter's leaves its machine running",
        _ when node.Fact.IsKarpenters() =>
            cluster.PoolOf(node) is { KeepsEmptyNodes: true } pool ? $"the NodePool {pool.Name} does not let Karpenter remove empty nodes" : null,
        _ when _groups.Of(node) is null && (_groups.HasStatus || _lacksAutoscaler || !NodeGroups.IsInSomeGroup(node)) =>
            "neither Karpenter nor the cluster autoscaler is known to manage them",
        _ => IsHalfFullOfDaemons(node) ? "DaemonSets request over half of each, so the cluster autoscaler does not count it as unneeded" : null,
    };

    private static bool IsHalfFullOfDaemons(Node node)
    {
        var daemons = node.Pods.Where(pod => pod.Fact.Owner?.Kind == "DaemonSet").ToList();
        return new[] { ResourceNames.Cpu, ResourceNames.Memory }.Any(resource =>
            2 * daemons.Sum(pod => (double)pod.Fact.Shape.Requests.GetValueOrDefault(resource)) > node.Fact.Allocatable.GetValueOrDefault(resource));
    }
}
