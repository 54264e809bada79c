using Restow.Contracts.Api;
using Restow.Contracts.Facts;

namespace Restow.Planner.Fleet;

/// <summary>A node, its price, and what its pods ask of it.</summary>
internal sealed record NodeLoad(string Cluster, NodeFact Node, NodePrice Price, IReadOnlyList<PodFact> Pods)
{
    public ResourceUse Cpu { get; } = UseOf(Node, Pods, ResourceNames.Cpu);

    public ResourceUse Memory { get; } = UseOf(Node, Pods, ResourceNames.Memory);

    public bool IsReleased => Node.Annotations.ContainsKey(RestowAnnotations.ReleasedBy);

    /// <param name="cluster">With its prices.</param>
    public static IEnumerable<NodeLoad> In(ClusterFacts cluster)
    {
        var pods = cluster.Facts.OfType<PodFact>().Where(pod => !pod.IsFinished()).ToLookup(pod => pod.NodeName);
        return cluster.Facts.OfType<NodeFact>().Select(node => new NodeLoad(cluster.Name, node, cluster.Prices[node.Name], [.. pods[node.Name]]));
    }

    // Summed as doubles, since requests that no node could meet may overflow.
    private static ResourceUse UseOf(NodeFact node, IReadOnlyList<PodFact> pods, string resource) =>
        new(node.Allocatable.GetValueOrDefault(resource), (long)pods.Sum(pod => (double)pod.Shape.Requests.GetValueOrDefault(resource)));
}
