namespace Restow.Contracts.Facts;

public sealed record DeploymentFact : Fact
{
    public int Replicas { get; init; }

    public bool Paused { get; init; }

    /// <summary>Its controller has not seen the latest spec, or some pods are not of the latest template.</summary>
    public bool RollingOut { get; init; }

    /// <summary><c>RollingUpdate</c> or <c>Recreate</c>.</summary>
    public string Strategy { get; init; } = "RollingUpdate";

    /// <summary>As written: a count, or a percentage such as <c>25%</c>.</summary>
    public string? MaxSurge { get; init; }

    public int MinReadySeconds { get; init; }

    public required PodTemplate Template { get; init; }

    protected override string KubernetesKind => "Deployment";
}

public sealed record ReplicaSetFact : Fact
{
    public int Replicas { get; init; }

    /// <summary>The Deployment controller's revision, or 0. The highest of a Deployment's ReplicaSets is its current one.</summary>
    public long Revision { get; init; }

    public required PodTemplate Template { get; init; }

    protected override string KubernetesKind => "ReplicaSet";
}

public sealed record StatefulSetFact : Fact
{
    public int Replicas { get; init; }

    /// <summary>Its controller has not seen the latest spec.</summary>
    public bool RollingOut { get; init; }

    /// <summary>The <c>controller-revision-hash</c> of the latest template, if its status has one.</summary>
    public string? UpdateRevision { get; init; }

    /// <summary>If not, it makes a pod only while all those of lower ordinals are Ready.</summary>
    public bool StartsInParallel { get; init; }

    public required PodTemplate Template { get; init; }

    protected override string KubernetesKind => "StatefulSet";
}

/// <summary>A DaemonSet or a Job.</summary>
public sealed record ControllerFact : Fact
{
    public required string Kind { get; init; }

    /// <summary>A DaemonSet's. Null for a Job, and from an agent of version 0.1.0.</summary>
    public PodTemplate? Template { get; init; }

    protected override string KubernetesKind => Kind;
}

public sealed record PodTemplate(IReadOnlyDictionary<string, string> Labels, IReadOnlyDictionary<string, string> Annotations, PodShape Shape);

/// <summary>A HorizontalPodAutoscaler.</summary>
public sealed record AutoscalerFact : Fact
{
    public required string TargetKind { get; init; }

    public required string TargetName { get; init; }

    protected override string KubernetesKind => "HorizontalPodAutoscaler";
}
