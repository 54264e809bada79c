using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

public sealed record PlanResource(Guid Id, PlanState State, string RequestedBy, DateTimeOffset CreatedAt, PlanningOptions Options)
{
    /// <summary>Null until it is solved.</summary>
    public Plan? Plan { get; init; }

    /// <summary>Why it failed, went stale or was aborted.</summary>
    public string? Reason { get; init; }

    public PlanDecision? Decision { get; init; }

    /// <summary>Null until it is approved.</summary>
    public RunProgress? Run { get; init; }

    public IReadOnlyList<NodeRelease> Releases { get; init; } = [];

    /// <summary>An hour's price of the released nodes that have left their cluster.</summary>
    public double RealisedSaving => Releases.Where(release => release.State == ReleaseState.Gone).Sum(release => release.HourlyPrice);
}

public enum PlanState
{
    Solving,
    Proposed,
    Approved,
    Running,
    Succeeded,
    Failed,
    Aborted,
    Rejected,
    Stale,
    Empty,
}

/// <summary>Who approved or rejected a plan.</summary>
public sealed record PlanDecision(string Actor, DateTimeOffset Time, string? Comment);

public sealed record DecisionRequest(string? Comment = null);

public sealed record NodeRelease(string Cluster, string Node, double HourlyPrice, ReleaseState State, DateTimeOffset ReleasedAt, DateTimeOffset? EndedAt);

public enum ReleaseState
{
    /// <summary>Empty and given up, but still in its cluster.</summary>
    Released,

    /// <summary>Still in its cluster long after its release.</summary>
    Lingering,
    Gone,

    /// <summary>Someone uncordoned it.</summary>
    Returned,
}
