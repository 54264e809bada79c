using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

public sealed record PlanResource(Guid Id, PlanState State, string RequestedBy, DateTimeOffset CreatedAt, PlanningOptions Options)
{
    /// <summary>Null until it is solved, and in a view that leaves it out.</summary>
    public Plan? Plan { get; init; }

    /// <summary>Null until it is solved.</summary>
    public PlanSummary? Summary { get; init; }

    /// <summary>Of its moves, releases, purchases and options. An approval holds for this content alone.</summary>
    public string? Digest { get; init; }

    public string? Policy { get; init; }

    public int? PolicyVersion { get; init; }

    /// <summary>What made the policy plan, in words. Null if a person asked.</summary>
    public string? Trigger { get; init; }

    /// <summary>When the proposal goes stale, if nobody has decided by then.</summary>
    public DateTimeOffset? ExpiresAt { get; init; }

    public int ApprovalsNeeded { get; init; } = 1;

    public IReadOnlyList<PlanDecision> Approvals { get; init; } = [];

    /// <summary>Someone has paused it. A closed window shows in <see cref="Wait"/> instead.</summary>
    public bool Paused { get; init; }

    /// <summary>Someone has aborted it, and it has yet to end.</summary>
    public bool Aborting { get; init; }

    /// <summary>Why no slot may start now. Only when one plan is read, and only until it ends.</summary>
    public RunWait? Wait { get; init; }

    /// <summary>Why it failed, went stale or was aborted.</summary>
    public string? Reason { get; init; }

    /// <summary>The last approval that it needed, or its rejection.</summary>
    public PlanDecision? Decision { get; init; }

    /// <summary>Null until it is approved.</summary>
    public RunProgress? Run { get; init; }

    public IReadOnlyList<NodeRelease> Releases { get; init; } = [];

    /// <summary>In the order of the plan's. Empty until it is approved.</summary>
    public IReadOnlyList<PurchaseProgress> Purchases { get; init; } = [];

    /// <summary>The clusters that an admin has declared lost, so that the run can end without them.</summary>
    public IReadOnlyList<string> LostClusters { get; init; } = [];

    /// <summary>Failed moves after which no more start. Null until it is solved.</summary>
    public int? FailureLimit => Summary is null ? null : Options.FailureLimit(Summary.Moves);

    /// <summary>An hour's price of the nodes that the plan is to release, less those that it buys. Null until it is solved.</summary>
    public double? PromisedSaving => Summary?.Saving;

    /// <summary>
    /// An hour's price of the nodes that the run has released, less those that were taken back and those that it has bought.
    /// </summary>
    public double AchievedSaving =>
        Math.Round(Releases.Where(release => release.State != ReleaseState.Returned).Sum(release => release.HourlyPrice) - Spent, 9);

    /// <summary>An hour's price of the released nodes that have left their cluster, less those that the run has bought.</summary>
    public double RealisedSaving =>
        Releases.Where(release => release.State == ReleaseState.Gone).Sum(release => release.HourlyPrice) - Spent;

    private double Spent => PurchaseProgress.CostOf(Purchases);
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

/// <param name="Digest">When given, the request is refused unless the plan has this digest.</param>
public sealed record DecisionRequest(string? Comment = null, string? Digest = null);

/// <summary>Ends a run that waits for a cluster which will never answer.</summary>
public sealed record AbandonRequest(string? Cluster = null, string? Comment = null);

public sealed record NodeRelease(string Cluster, string Node, double HourlyPrice, ReleaseState State, DateTimeOffset ReleasedAt, DateTimeOffset? EndedAt);

public enum ReleaseState
{
    /// <summary>Empty and given up, but still in its cluster.</summary>
    Released,

    /// <summary>Still in its cluster long after its release, or deleted while its machine goes on running.</summary>
    Lingering,
    Gone,

    /// <summary>Someone uncordoned it.</summary>
    Returned,
}
