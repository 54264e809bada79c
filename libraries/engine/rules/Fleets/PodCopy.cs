using Restow.Contracts.Facts;
using Restow.Rules.Targets;

namespace Restow.Rules.Fleets;

/// <summary>A pod as it runs today, or its replacement in one cluster. During a surge both exist.</summary>
internal sealed class PodCopy(Pod pod, Cluster cluster, IReadOnlyDictionary<string, string> labels, PodShape shape, long[] size)
{
    public Pod Pod => pod;

    public Cluster Cluster => cluster;

    /// <summary>A replacement's labels are those that it has once its ReplicaSet has adopted it.</summary>
    public IReadOnlyDictionary<string, string> Labels => labels;

    public PodShape Shape => shape;

    /// <summary>Indexed like <see cref="ResourceTable.Names"/>.</summary>
    public long[] Size => size;

    /// <summary>The nodes that a replacement accepts. Null for a running pod.</summary>
    public NodeFilter? Filter { get; init; }

    public bool IsReplacement => Filter is not null;

    /// <summary>A replacement is created without the hash label, so that its ReplicaSet does not count it yet.</summary>
    public IReadOnlyDictionary<string, string> LabelsAtCreation() =>
        IsReplacement && !pod.Restarts ? labels.Where(label => label.Key != pod.Deployment?.HashLabel).ToDictionary() : labels;
}
