using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

/// <summary>Numbers the resources that some pod or template asks for, so that amounts can be arrays.</summary>
internal sealed class ResourceTable
{
    public const int Cpu = 0;
    public const int Memory = 1;

    private readonly Dictionary<IReadOnlyDictionary<string, long>, long[]> vectors = new(ReferenceEqualityComparer.Instance);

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

    /// <summary>Equal shapes share one array, which must not be changed.</summary>
    public long[] Vector(IReadOnlyDictionary<string, long> amounts)
    {
        if (!vectors.TryGetValue(amounts, out var vector))
        {
            vectors[amounts] = vector = Array.ConvertAll(Names, amounts.GetValueOrDefault);
        }

        return vector;
    }
}
