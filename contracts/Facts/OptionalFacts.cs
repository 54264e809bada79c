using System.Collections.ObjectModel;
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

/// <summary>An owner of pods other than a Deployment or a StatefulSet: a Rollout, a CloneSet, an operator's own object.</summary>
public sealed record WorkloadFact : OptionalFact
{
    /// <summary>With its API group where other kinds share the name, as in <c>StatefulSet.apps.kruise.io</c>.</summary>
    public required string Kind { get; init; }

    /// <summary>Null if it does not say.</summary>
    public int? Replicas { get; init; }

    public bool Paused { get; init; }

    /// <summary>Its controller has not seen the latest spec, or says that it is between two versions.</summary>
    public bool RollingOut { get; init; }

    /// <summary>The hash of its latest template, if its status has one.</summary>
    public string? Revision { get; init; }

    /// <summary>As written: a count, or a percentage.</summary>
    public string? MaxSurge { get; init; }

    /// <inheritdoc cref="StatefulSetFact.StartsInParallel"/>
    public bool StartsInParallel { get; init; }

    /// <summary>Its controller deletes a pod's claims along with the pod.</summary>
    public bool DiscardsVolumes { get; init; }

    /// <summary>Null if its ReplicaSets have the template, or only its operator knows it.</summary>
    public PodTemplate? Template { get; init; }

    protected override string KubernetesKind => Kind;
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

    /// <summary>
    /// The API group of its node class, such as <c>karpenter.k8s.aws</c>. Null if it names none, and so can make no node.
    /// </summary>
    public string? NodeClassGroup { get; init; }

    public IReadOnlyDictionary<string, string> NodeLabels { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public IReadOnlyList<Taint> Taints { get; init; } = [];

    public IReadOnlyList<Requirement> Requirements { get; init; } = [];

    /// <summary>On the capacity of all its nodes, in the units of <see cref="ResourceNames"/>. The key <c>nodes</c> counts them.</summary>
    public IReadOnlyDictionary<string, long> Limits { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    protected override string KubernetesKind => "NodePool";
}

/// <summary>A MachineDeployment or MachineSet of Cluster API.</summary>
public sealed record MachineGroupFact : OptionalFact
{
    public required string Kind { get; init; }

    public int Replicas { get; init; }

    /// <summary>Null if the cluster autoscaler does not scale it.</summary>
    public int? MinSize { get; init; }

    /// <inheritdoc cref="MinSize"/>
    public int? MaxSize { get; init; }

    /// <summary>Cluster API's name of the cluster that its machines join. A management cluster holds the groups of many.</summary>
    public string? ClusterName { get; init; }

    /// <summary>This and the next two are what it tells the cluster autoscaler of its nodes, for when it has none.</summary>
    public IReadOnlyDictionary<string, string> NodeLabels { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public IReadOnlyList<Taint> Taints { get; init; } = [];

    public IReadOnlyDictionary<string, long> Capacity { get; init; } = ReadOnlyDictionary<string, long>.Empty;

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
