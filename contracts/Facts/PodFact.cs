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

    /// <summary>Its containers are not started again once they succeed, so it does one piece of work.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool RunsOnce { get; init; }

    /// <summary>Null unless it is not Ready, and a container of it keeps failing.</summary>
    public CrashLoop? CrashLoop { get; init; }

    /// <summary>The pod as it runs, after admission and any resize in place.</summary>
    public required PodShape Shape { get; init; }

    protected override string KubernetesKind => "Pod";

    /// <summary>A DaemonSet's pod or a static pod, which comes and goes with its node.</summary>
    internal bool IsNodeAgent => Owner?.Kind is "DaemonSet" or "Node" || Annotations.ContainsKey("kubernetes.io/config.mirror");

    public bool IsFinished() => Phase is "Succeeded" or "Failed";
}

/// <param name="RunningSince">When the container's present try began. Null between tries.</param>
public sealed record CrashLoop(DateTimeOffset Since, DateTimeOffset? RunningSince);
