using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

/// <summary>Numbers the resources that some pod or template asks for, so that amounts can be arrays.</summary>
internal sealed class ResourceTable
{
    public const int Cpu = 0;
    public const int Memory = 1;

    /// <summary>No node counts as larger than this (256 TiB) and no pod as much larger, so that sums stay exact whatever a manifest says.</summary>
    private const long Largest = 1L << 48;

    /// <summary>What the scheduler's scoring also assumes of a container that requests no memory.</summary>
    private const long AssumedMemory = 200L << 20;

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

    /// <summary>The requests, with the memory that the pod is known or assumed to use if that is more.</summary>
    public long[] FootprintOf(PodShape shape, long? memoryInUse)
    {
        var requests = SizeOf(shape);
        var memory = Math.Min(memoryInUse ?? (requests[Memory] > 0 ? 0 : AssumedMemory), Largest + 1);
        if (memory <= requests[Memory])
        {
            return requests;
        }

        var footprint = requests.ToArray();
        footprint[Memory] = memory;
        return footprint;
    }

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
