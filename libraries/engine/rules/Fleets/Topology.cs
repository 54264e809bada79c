namespace Restow.Rules.Fleets;

/// <summary>Nodes grouped into numbered domains, such as zones.</summary>
internal sealed class Topology
{
    public const int None = -1;

    private readonly int _firstNode;
    private readonly int[] _domains;

    /// <param name="nodes">Of one cluster or of the whole fleet, so that their indexes are consecutive.</param>
    /// <param name="domainOf">Null for a node that is in no domain.</param>
    public Topology(IReadOnlyList<Node> nodes, Func<Node, object?> domainOf)
    {
        Dictionary<object, int> numbers = [];
        _firstNode = nodes.Count == 0 ? 0 : nodes[0].Index;
        _domains = [.. nodes.Select(node => domainOf(node) is not { } name ? None : numbers.TryAdd(name, numbers.Count) ? numbers.Count - 1 : numbers[name])];
        Count = numbers.Count;
    }

    public int Count { get; }

    /// <summary>The domain of the node with this index; <see cref="None"/> for any index outside the topology.</summary>
    public int this[int node] => (uint)(node - _firstNode) < (uint)_domains.Length ? _domains[node - _firstNode] : None;
}
