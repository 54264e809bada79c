using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Api;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

internal enum PlanAction
{
    Approve,
    Reject,
    Abort,
    Pause,
    Resume,
}

/// <param name="IsForbidden">It is the caller who may not, whatever the plan's state.</param>
internal sealed record Refusal(string Reason, bool IsForbidden = false);

/// <summary>One action on a plan. Writers take turns, so of two that race, the second sees what the first has done.</summary>
internal sealed record PlanOrder(PlanAction Action, string Actor, string? Comment)
{
    /// <summary>The content that the actor has seen.</summary>
    public string? Digest { get; init; }

    public bool MayApproveOwn { get; init; }

    public bool NeedsNobodyElse { get; init; }

    /// <summary>Null if it was done, and audited.</summary>
    public async Task<Refusal?> CarryOutAsync(Change change, PlanRecord plan, CancellationToken cancellation)
    {
        Proposals.ExpireIfDue(change, plan);
        if (Action == PlanAction.Approve && plan.State == PlanState.Proposed)
        {
            plan.ApprovalsNeeded = NeedsNobodyElse ? 1 : await Proposals.ApprovalsNeededAsync(change.Db, plan, cancellation);
        }

        if ((Objection(plan) ?? Apply(plan, change.Now)) is { } refusal)
        {
            return refusal;
        }

        var logged = Action switch
        {
            PlanAction.Approve => AuditActions.PlanApproved,
            PlanAction.Reject => "plan.rejected",
            PlanAction.Abort => plan.State == PlanState.Aborted ? "plan.aborted" : "plan.abort-requested",
            PlanAction.Pause => "plan.paused",
            _ => "plan.resumed",
        };
        change.Audit(new AuditEntry(Actor, logged) { PlanId = plan.Id, Subject = Action is PlanAction.Approve or PlanAction.Reject ? plan.Digest : null, Detail = Comment });
        if (plan.IsUnderWay)
        {
            change.Send(Queues.Executor, new RunDue(plan.Id));
        }

        return null;
    }

    private Refusal? Objection(PlanRecord plan) => Action switch
    {
        PlanAction.Approve when plan.State is PlanState.Solving or PlanState.Proposed && Actor == plan.RequestedBy && !MayApproveOwn =>
            new("Whoever asked for a plan cannot approve it. Someone else must.", IsForbidden: true),
        PlanAction.Approve or PlanAction.Reject when plan.State != PlanState.Proposed => WrongState(plan),
        _ when Digest is not null && Digest != plan.Digest => Cannot("its content is not what that digest names"),
        PlanAction.Approve when plan.Approvals.Any(approval => approval.Actor == Actor) && plan.Approvals.Count < plan.ApprovalsNeeded =>
            Cannot("you have approved it already, and it waits for someone else"),
        _ => null,
    };

    private Refusal? Apply(PlanRecord plan, DateTimeOffset now)
    {
        switch (Action)
        {
            case PlanAction.Approve:
                plan.Approve(new PlanDecision(Actor, now, Comment));
                return null;
            case PlanAction.Reject:
                plan.Reject(new PlanDecision(Actor, now, Comment));
                return null;
            case PlanAction.Abort when plan.State == PlanState.Solving:
                plan.End(PlanState.Aborted, $"{Actor} aborted the search.");
                return null;
            default:
                return plan.TryWish(Action switch { PlanAction.Abort => RunWish.Abort, PlanAction.Pause => RunWish.Pause, _ => RunWish.Run }) ? null : WrongState(plan);
        }
    }

    private Refusal WrongState(PlanRecord plan) => Cannot((Action, plan.IsUnderWay, plan.Wish) switch
    {
        (PlanAction.Approve or PlanAction.Reject, _, _) or (_, false, _) => $"it is {Query.Spell(plan.State)}",
        (_, _, RunWish.Abort) => "it is being aborted",
        (_, _, RunWish.Pause) => "it is already paused",
        _ => "nobody has paused it",
    });

    private Refusal Cannot(string why) => new($"Cannot {Query.Spell(Action)} this plan: {why}.");
}
