using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Compliance;

/// <summary>Who asked for a plan and who approved it.</summary>
internal sealed record Consent(string? RequestedBy, IReadOnlyList<PlanDecision> Approvals)
{
    public bool IsAutomatic => Approvals.All(approval => approval.Actor.StartsWith(AuditEntry.PolicyActor, StringComparison.Ordinal));

    /// <summary>For the plan of each entry.</summary>
    public static async Task<Dictionary<Guid, Consent>> OfAsync(RestowDb db, IEnumerable<AuditEntry> entries, CancellationToken cancellation)
    {
        var plans = entries.Select(entry => entry.PlanId).Distinct().ToList();
        var found = (await db.Audit
            .Where(entry => plans.Contains(entry.PlanId) && (entry.Action == AuditActions.PlanRequested || entry.Action == AuditActions.PlanApproved))
            .OrderBy(entry => entry.Sequence)
            .ToListAsync(cancellation)).ToLookup(entry => (entry.PlanId, entry.Action));
        return plans.ToDictionary(plan => plan!.Value, plan => new Consent(
            found[(plan, AuditActions.PlanRequested)].FirstOrDefault()?.Actor,
            [.. found[(plan, AuditActions.PlanApproved)].Select(entry => new PlanDecision(entry.Actor, entry.Time, entry.Detail))]));
    }
}
