using System.Collections.ObjectModel;
using System.Text.Json.Serialization;

namespace Restow.Contracts.Facts;

/// <summary>The parts of a pod's spec that decide where it can run.</summary>
public sealed record PodShape
{
    /// <summary>What the scheduler counts for the whole pod, one pod slot included, in the units of <see cref="ResourceNames"/>.</summary>
    public IReadOnlyDictionary<string, long> Requests { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>What a quota on limits counts for the whole pod.</summary>
    public IReadOnlyDictionary<string, long> Limits { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    public IReadOnlyDictionary<string, string> NodeSelector { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Alternatives. Null means no required node affinity; an empty list matches no node.</summary>
    public IReadOnlyList<NodeSelectorTerm>? NodeAffinity { get; init; }

    public IReadOnlyList<Toleration> Tolerations { get; init; } = [];

    public IReadOnlyList<PodAffinityTerm> Affinity { get; init; } = [];

    public IReadOnlyList<PodAffinityTerm> AntiAffinity { get; init; } = [];

    /// <summary>The <c>DoNotSchedule</c> constraints.</summary>
    public IReadOnlyList<SpreadConstraint> Spread { get; init; } = [];

    /// <summary>Null if it has none.</summary>
    public SoftRules? Preferences { get; init; }

    /// <summary>What each container and sidecar requests, for a VerticalPodAutoscaler to change.</summary>
    public IReadOnlyList<ContainerSize> Containers { get; init; } = [];

    /// <summary>The sum of the size limits of its <c>emptyDir</c> volumes on disk, in bytes.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long ScratchDisk { get; init; }

    /// <summary>The same, of those in memory.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public long ScratchMemory { get; init; }

    /// <summary>Null for the default of 30.</summary>
    public long? GraceSeconds { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool HasReadinessGates { get; init; }

    /// <summary>Of containers and sidecars. On the host's network every container port is one.</summary>
    public IReadOnlyList<HostPort> HostPorts { get; init; } = [];

    /// <summary>Volumes other than configuration and scratch space (configMap, secret, projected, downwardAPI, emptyDir, image).</summary>
    public IReadOnlyList<PodVolume> Volumes { get; init; } = [];

    public bool HasResourceClaims { get; init; }

    public bool HasSchedulingGates { get; init; }

    /// <summary>A template's own <c>nodeName</c>, which ties all its pods to one node. Always null on a running pod.</summary>
    public string? FixedNode { get; init; }

    /// <summary><c>spec.os.name</c>.</summary>
    public string? Os { get; init; }

    /// <summary>Null for the default scheduler.</summary>
    public string? SchedulerName { get; init; }

    public string? RuntimeClassName { get; init; }

    public string? PriorityClassName { get; init; }

    /// <summary>For the quota scope <c>Terminating</c>.</summary>
    public bool HasActiveDeadline { get; init; }

    /// <summary>For the quota scope <c>BestEffort</c>.</summary>
    public bool IsBestEffort { get; init; }

    /// <summary>For the quota scope <c>CrossNamespacePodAffinity</c>, which counts preferred terms too.</summary>
    public bool HasCrossNamespaceAffinity { get; init; }
}

/// <summary>The rules that the scheduler follows only where it can.</summary>
public sealed record SoftRules
{
    public IReadOnlyList<WeightedNodeTerm> NodeAffinity { get; init; } = [];

    public IReadOnlyList<PodAffinityTerm> Affinity { get; init; } = [];

    public IReadOnlyList<PodAffinityTerm> AntiAffinity { get; init; } = [];

    /// <summary>The <c>ScheduleAnyway</c> constraints.</summary>
    public IReadOnlyList<SpreadConstraint> Spread { get; init; } = [];
}

public sealed record WeightedNodeTerm(int Weight, NodeSelectorTerm Term);

/// <summary>In the units of <see cref="ResourceNames"/>; null where nothing is asked for.</summary>
public sealed record ContainerSize(string Name, long? Cpu, long? Memory);

public sealed record Toleration(string Key, string Operator, string Value, string Effect, long? Seconds = null);

public sealed record HostPort(string Ip, int Port, string Protocol);

/// <param name="Type">The field that the volume sets: <c>persistentVolumeClaim</c>, <c>hostPath</c>, <c>ephemeral</c>, <c>csi</c>, <c>nfs</c> and so on.</param>
/// <param name="Claim">The claim's name, for <c>persistentVolumeClaim</c> and for a running pod's <c>ephemeral</c>.</param>
/// <param name="Driver">For an inline <c>csi</c> volume.</param>
public sealed record PodVolume(string Name, string Type, string? Claim = null, string? Driver = null)
{
    /// <summary>For <c>hostPath</c>.</summary>
    public string? Path { get; init; }

    /// <summary>For <c>hostPath</c>: no container mounts it for writing.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ReadOnly { get; init; }
}

public sealed record PodAffinityTerm
{
    public required string TopologyKey { get; init; }

    /// <summary>Null selects no pod.</summary>
    public LabelSelector? Selector { get; init; }

    public IReadOnlyList<string> Namespaces { get; init; } = [];

    public LabelSelector? NamespaceSelector { get; init; }

    public IReadOnlyList<string> MatchLabelKeys { get; init; } = [];

    public IReadOnlyList<string> MismatchLabelKeys { get; init; } = [];
}

public sealed record SpreadConstraint
{
    public required string TopologyKey { get; init; }

    public required int MaxSkew { get; init; }

    /// <summary>Null selects no pod.</summary>
    public LabelSelector? Selector { get; init; }

    public IReadOnlyList<string> MatchLabelKeys { get; init; } = [];

    public int? MinDomains { get; init; }

    /// <summary><c>nodeAffinityPolicy: Ignore</c>.</summary>
    public bool IgnoresNodeAffinity { get; init; }

    /// <summary><c>nodeTaintsPolicy: Honor</c>.</summary>
    public bool HonorsTaints { get; init; }
}
