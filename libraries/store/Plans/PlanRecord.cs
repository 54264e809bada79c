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

    public PlanState State { get; private set; } = PlanState.Solving;

    /// <summary>A planner that is solving it keeps this ahead of the clock; once it has passed, another may try.</summary>
    public DateTimeOffset? ClaimedUntil { get; set; }

    public int SolveAttempts { get; set; }

    public Plan? Plan { get; private set; }

    /// <summary>Every cluster that it was made from, touched or not: a latency bound may reach into any.</summary>
    public IReadOnlyList<string> Clusters { get; private set; } = [];

    public PlanDecision? Decision { get; private set; }

    public RunWish Wish { get; private set; }

    public RunProgress? Progress { get; set; }

    public string? Reason { get; private set; }

    public List<ReleaseRecord> Releases { get; } = [];

    public bool IsUnderWay => State is PlanState.Approved or PlanState.Running;

    public void Propose(Plan plan, IReadOnlyList<string> clusters)
    {
        Become(plan.Release.Count == 0 ? PlanState.Empty : PlanState.Proposed, allowed: State == PlanState.Solving);
        (Plan, Clusters) = (plan, clusters);
    }

    public bool TryDecide(bool approve, PlanDecision decision)
    {
        if (State != PlanState.Proposed)
        {
            return false;
        }

        (State, Decision) = (approve ? PlanState.Approved : PlanState.Rejected, decision);
        return true;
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

    public void Start() => Become(PlanState.Running, allowed: State == PlanState.Approved);

    public void End(PlanState outcome, string? reason)
    {
        Become(outcome, allowed: IsUnderWay || State == PlanState.Solving);
        Reason = reason is null ? null : StorableText.Of(reason);
    }

    public PlanResource ToResource() => new(Id, State, RequestedBy, CreatedAt, Options)
    {
        Plan = Plan,
        Reason = Reason,
        Decision = Decision,
        Run = Progress,
        Releases = [.. Releases.OrderBy(release => release.Id).Select(release => release.ToResource())],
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
