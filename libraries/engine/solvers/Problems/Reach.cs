using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Solvers.Problems;

/// <summary>The nodes that a pod's replacements accept, room aside. Pods that ask the same of a node share one.</summary>
internal sealed class Reach
{
    private readonly bool[] _allows;

    public Reach(Fleet fleet, IEnumerable<NodeFilter> filters)
    {
        Nodes = [.. filters.SelectMany(filter => filter.Cluster.Nodes.Where(node => filter.Refusal(node) is null)).Select(node => node.Index).Order()];
        _allows = new bool[fleet.Nodes.Count];
        Array.ForEach(Nodes, node => _allows[node] = true);
    }

    public int[] Nodes { get; }

    public bool Allows(int node) => _allows[node];

    public bool IsWithin(Reach other) => Nodes.Length <= other.Nodes.Length && Array.TrueForAll(Nodes, other.Allows);
}
