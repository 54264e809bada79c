using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Policies;
using Restow.Rules;
using Restow.Store;
using Restow.Store.Plans;
using Restow.Store.Policies;

namespace Restow.Planner.Triggers;

/// <summary>A policy's last plan. Searches differ in their details, so a new plan counts as equal if it saves no more.</summary>
/// <param name="StillHolds">It could run on today's fleet.</param>
internal sealed record Precedent(PlanRecord Plan, bool StillHolds)
{
    private const double NotableGain = 1.01;

    /// <param name="counts">Which earlier plans may be one.</param>
    public static async Task<Precedent?> FindAsync(RestowDb db, PolicyRecord policy, FleetFacts facts, Func<PlanSummary, bool> counts, CancellationToken cancellation)
    {
        var latest = await db.Plans.Where(plan => plan.Policy == policy.Name && plan.PolicyVersion == policy.Version && plan.Digest != null && plan.State != PlanState.Empty)
            .OrderByDescending(plan => plan.Id).Select(plan => new { plan.Id, plan.Summary })
            .AsAsyncEnumerable().FirstOrDefaultAsync(plan => counts(plan.Summary!), cancellation);
        return latest is not null && await db.Plans.SingleOrDefaultAsync(plan => plan.Id == latest.Id, cancellation) is { Plan: { } body } last
            ? new Precedent(last, last.State != PlanState.Succeeded && Verifier.Check(facts, PlanSteps.Of(body), last.Options) is [])
            : null;
    }

    public bool IsRepeatedBy(Plan found, PolicyLimits limits, DateTimeOffset now)
    {
        var repeatAfter = PolicyText.Duration(limits.RepeatAfter)!.Value;
        var endedAt = Plan.Progress?.EndedAt ?? Plan.Decision?.Time ?? Plan.ExpiresAt;
        var isRecent = Plan switch
        {
            { State: PlanState.Proposed or PlanState.Approved or PlanState.Running } => true,
            { State: PlanState.Rejected or PlanState.Aborted } or { State: PlanState.Stale, Decision: null } => now - endedAt < repeatAfter,
            { State: PlanState.Failed or PlanState.Stale } => now - endedAt < limits.BackoffTime(),
            _ => false,
        };

        // A rollout renames the pods, which does not change what a person said no to.
        var wasTurnedDown = Plan.State is PlanState.Rejected or PlanState.Aborted && PlanSteps.Of(found).Release.ToHashSet().IsSubsetOf(PlanSteps.Of(Plan.Plan!).Release);
        return isRecent && (StillHolds || wasTurnedDown) && PlanSummary.Of(found).Saving <= Plan.Summary!.Saving * NotableGain;
    }
}
