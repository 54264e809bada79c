using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

/// <summary>Numbers the resources that some pod or template asks for, so that amounts can be arrays.</summary>
internal sealed class ResourceTable
{
    public const int Cpu = 0;
    public const int Memory = 1;

    /// <summary>No node counts as larger than this (256 TiB) and no pod as much larger, so that sums stay exact whatever a manifest says.</summary>
    private const long Largest = 1L << 48;

    private readonly Dictionary<IReadOnlyDictionary<string, long>, long[]> _vectors = new(ReferenceEqualityComparer.Instance);

    public ResourceTable(FleetFacts fleet)
    {
        string[] usual = [ResourceNames.Cpu, ResourceNames.Memory, ResourceNames.Pods];
        var asked = fleet.Clusters.SelectMany(cluster => cluster.Facts)
            .Select(fact => (fact as PodFact)?.Shape ?? (fact as ReplicaSetFact)?.Template.Shape)
            .SelectMany(shape => shape?.Requests.Keys ?? []);
        Names = [.. usual, .. asked.Except(usual).Order(StringComparer.Ordinal)];
    }

    public string[] Names { get; }

    public int Count => Names.Length;

    public long[] RoomOf(NodeFact node) => Array.ConvertAll(Names, name => Math.Min(node.Allocatable.GetValueOrDefault(name), Largest));

    /// <summary>Equal shapes share one array, which must not be changed.</summary>
    public long[] SizeOf(PodShape shape)
    {
        if (!_vectors.TryGetValue(shape.Requests, out var vector))
        {
            _vectors[shape.Requests] = vector = Array.ConvertAll(Names, name => Math.Min(shape.Requests.GetValueOrDefault(name), Largest + 1));
        }

        return vector;
    }
}
