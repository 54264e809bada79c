using System.Text.Json.Serialization;

namespace Restow.Contracts.Facts;

public sealed record PodFact : Fact
{
    /// <summary>Null while the pod is not bound.</summary>
    public string? NodeName { get; init; }

    public string Phase { get; init; } = "Running";

    public bool Ready { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    /// <summary>The scheduler has tried, and found it no node.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Unschedulable { get; init; }

    /// <summary>For a pod that is not bound: the node on which the scheduler is making room for it.</summary>
    public string? NominatedNode { get; init; }

    /// <summary>For a terminating pod: when its grace period is over.</summary>
    public DateTimeOffset? GraceEndsAt { get; init; }

    /// <summary>The pod as it runs, after admission and any resize in place.</summary>
    public required PodShape Shape { get; init; }

    protected override string KubernetesKind => "Pod";

    public bool IsFinished() => Phase is "Succeeded" or "Failed";
}
