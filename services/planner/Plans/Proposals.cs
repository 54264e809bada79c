using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

/// <summary>How a plan becomes a proposal, and stops being one with no decision.</summary>
internal static class Proposals
{
    public static PlanRecord Request(Change change, string actor, PlanningOptions options, (string Name, int Version)? policy = null, string? trigger = null)
    {
        var plan = new PlanRecord
        {
            Id = Guid.CreateVersion7(change.Now),
            RequestedBy = actor,
            CreatedAt = change.Now,
            Options = options,
            Policy = policy?.Name,
            PolicyVersion = policy?.Version,
            Trigger = StorableText.Of(trigger),
        };
        change.Db.Plans.Add(plan);
        change.Audit(new AuditEntry(actor, AuditActions.PlanRequested) { PlanId = plan.Id, Subject = policy is var (name, version) ? $"{name} v{version}" : null, Detail = trigger });
        return plan;
    }

    /// <summary>Supersedes the open proposals of the same policy or, where there is none, of the same person.</summary>
    public static async Task OfferAsync(Change change, PlanRecord record, FleetFacts facts, Plan plan, TimeSpan lifetime, CancellationToken cancellation)
    {
        record.Propose(plan, [.. facts.Clusters.Select(cluster => cluster.Name)]);
        change.Audit(new AuditEntry(AuditEntry.SystemActor, record.State == PlanState.Empty ? "plan.empty" : AuditActions.PlanProposed)
        {
            PlanId = record.Id,
            Subject = record.Digest,
            Detail = Describe(record.Summary!, record.Options),
        });
        if (record.State == PlanState.Proposed)
        {
            (record.ExpiresAt, record.ApprovalsNeeded) = (change.Now + lifetime, await ApprovalsNeededAsync(change.Db, record, cancellation));
            var older = Open(change.Db).Where(other => other.Policy == record.Policy && (record.Policy != null || other.RequestedBy == record.RequestedBy));
            await WithdrawAsync(change, older, $"Plan {record.Id} has superseded it.", cancellation);
        }
    }

    /// <summary>The most that any policy asks whose scope the plan touches, so that no way of asking gets round a rule.</summary>
    public static async Task<int> ApprovalsNeededAsync(RestowDb db, PlanRecord plan, CancellationToken cancellation) =>
        (await db.PoliciesOfAsync(plan, cancellation)).Select(policy => policy.Approval.Approvers).DefaultIfEmpty(1).Max();

    public static IQueryable<PlanRecord> Open(RestowDb db) => db.Plans.Where(plan => plan.State == PlanState.Proposed);

    public static async Task WithdrawAsync(Change change, IQueryable<PlanRecord> proposals, string reason, CancellationToken cancellation)
    {
        foreach (var plan in await proposals.ToListAsync(cancellation))
        {
            plan.ExpiresAt = null;
            MakeStale(change, plan, reason);
        }
    }

    public static void ExpireIfDue(Change change, PlanRecord plan)
    {
        if (plan.State == PlanState.Proposed && plan.ExpiresAt <= change.Now)
        {
            MakeStale(change, plan, "It expired before it was approved.");
        }
    }

    private static string Describe(PlanSummary plan, PlanningOptions options)
    {
        string?[] sentences =
        [
            FormattableString.Invariant($"Moves: {plan.Moves}. Nodes to release: {plan.Released}."),
            FormattableString.Invariant($"Hourly cost: {plan.CostBefore} to {plan.CostAfter}."),
            plan.PurchaseNotice(),
            plan.RestartNotice(),
            plan.JobNotice(options),
            plan.Released > 0 ? RunWording.Limits(plan, options) : null,
        ];
        return string.Join(' ', sentences.OfType<string>());
    }

    private static void MakeStale(Change change, PlanRecord plan, string reason)
    {
        plan.End(PlanState.Stale, reason);
        change.Audit(new AuditEntry(AuditEntry.SystemActor, "plan.stale") { PlanId = plan.Id, Detail = reason });
    }
}
