using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planner.Api;
using Restow.Planner.Plans;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Policies;

namespace Restow.Planner.Triggers;

/// <summary>What a triggered search found, and whether anyone should hear of it.</summary>
internal sealed class Finding(PolicyRecord record, string trigger, FleetFacts facts, PlanningOptions options, Plan plan)
{
    private readonly Policy _policy = record.Policy;
    private readonly PlanSummary _summary = PlanSummary.Of(plan);

    /// <summary>Null if the plan is inside the limits.</summary>
    public static string? WhyNotAutomatic(AutomaticApproval limits, PlanSummary plan) =>
        plan.Moves > limits.MaxMoves ? $"it has {Wording.Count(plan.Moves, "move")}, and the limit is {limits.MaxMoves}"
        : plan.Restarts > 0 && !limits.AllowRestarts ? $"it restarts {Wording.Count(plan.Restarts, "pod")}"
        : plan.Purchases > 0 && !limits.AllowPurchases ? $"it buys {Wording.Count(plan.Purchases, "node")}"
        : plan.ClusterChanges > 0 && !limits.AllowClusterChange ? "it moves pods between clusters"
        : limits.Namespaces.Count > 0 && plan.Namespaces.Except(limits.Namespaces).ToList() is [_, ..] others ? $"it moves pods in {Wording.Some(others)}"
        : null;

    /// <summary>The options with no restart or purchase that the policy leaves to a person. Null if this plan has none of those.</summary>
    public PlanningOptions? WithoutWhatNeedsAPerson => _policy.Approval.Automatic is { } limits && NeedsAPerson(_summary)
        ? options with { MaxRestarts = limits.AllowRestarts ? options.MaxRestarts : 0, Buy = options.Buy && limits.AllowPurchases }
        : null;

    /// <summary>
    /// Steps that wait for a person, or that one has turned down, must not hold back what needs nobody, nor be forgotten for it.
    /// </summary>
    public Task<Precedent?> FindPrecedentAsync(RestowDb db, CancellationToken cancellation) => Precedent.FindAsync(
        db, record, facts, earlier => plan.Release.Count == 0 || NeedsAPerson(earlier) == NeedsAPerson(_summary), cancellation);

    public async Task<bool> NeedsNobodyAsync(RestowDb db, Precedent? precedent, DateTimeOffset now, CancellationToken cancellation) =>
        _policy.Approval.Automatic is { } limits
        && Objection(precedent, now) is null
        && await WhyNotAutomaticAsync(db, limits, cancellation) is null;

    public async Task<(string Outcome, Guid? Plan)> ConcludeAsync(Change change, Precedent? precedent, CancellationToken cancellation)
    {
        if (Objection(precedent, change.Now) is { } objection)
        {
            if (precedent is { StillHolds: false, Plan.Id: var outdated })
            {
                await Proposals.WithdrawAsync(change, Proposals.Open(change.Db).Where(open => open.Id == outdated), "The fleet has changed, and it no longer holds.", cancellation);
            }

            return (objection, null);
        }

        var actor = AuditEntry.PolicyActor + _policy.Name;
        var proposal = Proposals.Request(change, actor, options, (record.Name, record.Version), trigger);
        var lifetime = PolicyText.Duration(_policy.Limits.ProposalLifetime)!.Value;
        var limits = _policy.Approval.Automatic;
        var excess = limits is null ? null : await WhyNotAutomaticAsync(change.Db, limits, cancellation);
        if (limits is null || excess is not null)
        {
            await Proposals.OfferAsync(change, proposal, facts, plan, lifetime, cancellation);
            return (excess is null ? "Proposed a plan." : $"Proposed a plan, which needs a person: {excess}.", proposal.Id);
        }

        // Where nobody is asked, repairs too must keep to the number of moves that the policy approves.
        var limited = plan.MoveLimit > limits.MaxMoves ? plan with { MoveLimit = limits.MaxMoves } : plan;
        await Proposals.OfferAsync(change, proposal, facts, limited, lifetime, cancellation);
        var approval = new PlanOrder(PlanAction.Approve, actor, $"Inside the automatic limits of version {record.Version}.") { MayApproveOwn = true, NeedsNobodyElse = true };
        await approval.CarryOutAsync(change, proposal, cancellation);
        return ("Proposed a plan and approved it.", proposal.Id);
    }

    private bool NeedsAPerson(PlanSummary summary) => _policy.Approval.Automatic is { } limits
        && ((summary.Restarts > 0 && !limits.AllowRestarts) || (summary.Purchases > 0 && !limits.AllowPurchases));

    private async Task<string?> WhyNotAutomaticAsync(RestowDb db, AutomaticApproval limits, CancellationToken cancellation)
    {
        var policies = await db.PoliciesOfAsync(record.Name, _summary, cancellation);
        return policies.Find(other => PolicyScopes.ForbidsAutomaticApproval(other, record.Name, _summary)) is { } stricter
            ? $"policy {stricter.Name} covers it too, and asks for {stricter.Approval.Approvers} approvers"
            : WhyNotAutomatic(limits, _summary);
    }

    private string? Objection(Precedent? precedent, DateTimeOffset now) =>
        plan.Release.Count == 0 ? "Nothing is worth doing."
        : _summary.Saving * Months.Hours < _policy.Limits.MinMonthlySaving
            ? $"The best plan saves {Figures.Monthly(_summary.Saving)} a month, which is below the least saving."
        : precedent?.IsRepeatedBy(plan, _policy.Limits, now) == true ? $"Found nothing better than plan {precedent.Plan.Id}, which is {Query.Spell(precedent.Plan.State)}."
        : null;
}
