using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Store.Plans;

/// <summary>A plan through its life. Its state changes only through these methods.</summary>
internal sealed class PlanRecord
{
    public required Guid Id { get; init; }

    public required string RequestedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required PlanningOptions Options { get; init; }

    public string? Policy { get; init; }

    public int? PolicyVersion { get; init; }

    /// <summary>Null if a person asked.</summary>
    public string? Trigger { get; init; }

    public PlanState State { get; private set; } = PlanState.Solving;

    /// <summary>A planner that is solving it keeps this ahead of the clock; once it has passed, another may try.</summary>
    public DateTimeOffset? ClaimedUntil { get; set; }

    public int SolveAttempts { get; set; }

    public Plan? Plan { get; private set; }

    public PlanSummary? Summary { get; private set; }

    public string? Digest { get; private set; }

    public DateTimeOffset? ExpiresAt { get; set; }

    public int ApprovalsNeeded { get; set; } = 1;

    public IReadOnlyList<PlanDecision> Approvals { get; private set; } = [];

    /// <summary>Every cluster that it was made from, touched or not: a latency bound may reach into any.</summary>
    public IReadOnlyList<string> Clusters { get; private set; } = [];

    public PlanDecision? Decision { get; private set; }

    public RunWish Wish { get; private set; }

    /// <summary>Those that an admin has declared lost.</summary>
    public IReadOnlyList<string> LostClusters { get; private set; } = [];

    /// <summary>Of a run that has ended. Until then, see <see cref="Runs.RunRows"/>.</summary>
    public RunProgress? Progress { get; set; }

    public string? Reason { get; private set; }

    public List<ReleaseRecord> Releases { get; private init; } = [];

    public List<PurchaseRecord> Purchases { get; private init; } = [];

    public bool IsUnderWay => State is PlanState.Approved or PlanState.Running;

    /// <summary>Reads the plans without their large members, which a list has no use for.</summary>
    public static IQueryable<PlanRecord> WithoutBodies(IQueryable<PlanRecord> plans, bool keepProgress, bool keepReleases = true) => plans.Select(plan => new PlanRecord
    {
        Id = plan.Id,
        RequestedBy = plan.RequestedBy,
        CreatedAt = plan.CreatedAt,
        Options = plan.Options,
        Policy = plan.Policy,
        PolicyVersion = plan.PolicyVersion,
        Trigger = plan.Trigger,
        State = plan.State,
        Summary = plan.Summary,
        Digest = plan.Digest,
        ExpiresAt = plan.ExpiresAt,
        ApprovalsNeeded = plan.ApprovalsNeeded,
        Approvals = plan.Approvals,
        Decision = plan.Decision,
        Wish = plan.Wish,
        Progress = keepProgress ? plan.Progress : null,
        Reason = plan.Reason,
        LostClusters = plan.LostClusters,
        Releases = plan.Releases.Where(_ => keepReleases).ToList(),
        Purchases = plan.Purchases.Where(_ => keepReleases).ToList(),
    });

    public void Propose(Plan plan, IReadOnlyList<string> clusters)
    {
        Become(plan.Release.Count == 0 ? PlanState.Empty : PlanState.Proposed, allowed: State == PlanState.Solving);
        (Plan, Clusters, Summary, Digest) = (plan, clusters, PlanSummary.Of(plan), PlanDigest.Of(plan, Options));
    }

    /// <summary>The plan is approved once it has <see cref="ApprovalsNeeded"/> of these.</summary>
    public void Approve(PlanDecision approval)
    {
        var isLast = Approvals.Count + 1 >= ApprovalsNeeded;
        Become(isLast ? PlanState.Approved : PlanState.Proposed, allowed: State == PlanState.Proposed);
        (Approvals, Decision) = ([.. Approvals, approval], isLast ? approval : null);
    }

    public void Reject(PlanDecision rejection)
    {
        Become(PlanState.Rejected, allowed: State == PlanState.Proposed);
        Decision = rejection;
    }

    /// <summary>An abort cannot be taken back.</summary>
    public bool TryWish(RunWish wish)
    {
        if (!IsUnderWay || Wish == RunWish.Abort || Wish == wish)
        {
            return false;
        }

        Wish = wish;
        return true;
    }

    public void Abandon(string cluster) => LostClusters = [.. LostClusters, cluster];

    public void Start() => Become(PlanState.Running, allowed: State == PlanState.Approved);

    public void End(PlanState outcome, string? reason)
    {
        Become(outcome, allowed: IsUnderWay || State == PlanState.Solving || (State, outcome) == (PlanState.Proposed, PlanState.Stale));
        Reason = StorableText.Of(reason);
    }

    public PlanResource ToResource() => new(Id, State, RequestedBy, CreatedAt, Options)
    {
        Plan = Plan,
        Summary = Summary,
        Digest = Digest,
        Policy = Policy,
        PolicyVersion = PolicyVersion,
        Trigger = Trigger,
        ExpiresAt = State == PlanState.Proposed ? ExpiresAt : null,
        ApprovalsNeeded = ApprovalsNeeded,
        Approvals = Approvals,
        Paused = IsUnderWay && Wish == RunWish.Pause,
        Aborting = IsUnderWay && Wish == RunWish.Abort,
        Reason = Reason,
        Decision = Decision,
        Run = Progress,
        LostClusters = LostClusters,
        Releases = [.. Releases.OrderBy(release => release.Id).Select(release => release.ToResource())],
        Purchases = [.. Purchases.OrderBy(purchase => purchase.Id).Select(purchase => purchase.Progress)],
    };

    private void Become(PlanState next, bool allowed) =>
        State = allowed ? next : throw new InvalidOperationException($"Plan {Id} cannot go from {State} to {next}.");
}

/// <summary>What people want of an approved plan. It is stored, not sent, so that no lost or late message can change it.</summary>
internal enum RunWish
{
    Run,
    Pause,
    Abort,
}
