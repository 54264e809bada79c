using Restow.Contracts.Plans;

namespace Restow.Contracts.Facts;

/// <summary>Of a kind that a cluster may lack, or that an agent may have no right to read.</summary>
public abstract record OptionalFact : Fact;

/// <summary>What the pod of the same name uses, by <c>metrics.k8s.io</c>.</summary>
public sealed record PodUsageFact : OptionalFact
{
    /// <summary>In bytes, rounded up so that small changes are no news.</summary>
    public long Memory { get; init; }

    protected override string KubernetesKind => "PodMetrics";
}

public sealed record VerticalAutoscalerFact : OptionalFact
{
    public required string TargetKind { get; init; }

    public required string TargetName { get; init; }

    /// <summary>The requests that it gives a new pod. Empty if it only recommends.</summary>
    public IReadOnlyList<ContainerSize> Sizes { get; init; } = [];

    protected override string KubernetesKind => "VerticalPodAutoscaler";
}

/// <summary>One of Karpenter's.</summary>
public sealed record NodePoolFact : OptionalFact
{
    /// <summary>It has a fixed number of nodes, and replaces any that goes.</summary>
    public bool IsStatic { get; init; }

    /// <summary>Its settings forbid Karpenter to remove an empty node.</summary>
    public bool KeepsEmptyNodes { get; init; }

    protected override string KubernetesKind => "NodePool";
}

/// <summary>A MachineDeployment or MachineSet of Cluster API.</summary>
public sealed record MachineGroupFact : OptionalFact
{
    public required string Kind { get; init; }

    public int Replicas { get; init; }

    /// <summary>Null if the cluster autoscaler does not scale it.</summary>
    public int? MinSize { get; init; }

    protected override string KubernetesKind => Kind;
}

/// <summary>A Machine of Cluster API. Its owner is its MachineSet.</summary>
public sealed record MachineFact : OptionalFact
{
    protected override string KubernetesKind => "Machine";
}

/// <summary>The ConfigMap in which the cluster autoscaler lists its node groups.</summary>
public sealed record AutoscalerStatusFact : OptionalFact
{
    public IReadOnlyList<NodeGroupSize> Groups { get; init; } = [];

    protected override string KubernetesKind => "ConfigMap";
}

/// <param name="Name">As the cloud knows the group.</param>
public sealed record NodeGroupSize(string Name, int Size, int MinSize);

/// <summary>Named after an optional kind that could not be read.</summary>
public sealed record UnreadKindFact : OptionalFact
{
    /// <summary>Why not. Null if the cluster has no such resource.</summary>
    public string? Problem { get; init; }

    protected override string KubernetesKind => "UnreadKind";

    /// <summary>One warning for all of the cluster's, or null.</summary>
    internal static PlanWarning? WarningFor(ClusterFacts cluster)
    {
        var causes = cluster.Facts.OfType<UnreadKindFact>()
            .OrderBy(fact => fact.Name, StringComparer.Ordinal)
            .GroupBy(fact => fact.Problem ?? "not in the cluster", fact => fact.Name == "ConfigMap" ? "the autoscaler's status" : fact.Name)
            .Select(kinds => $"{string.Join(", ", kinds)} ({kinds.Key})")
            .ToList();
        return causes.Count == 0 ? null : new("UnreadKinds", $"{cluster.Name} was read without {string.Join("; ", causes)}.");
    }
}
