using System.Text.Json.Serialization;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Webhooks;

/// <summary>A plan as it was at one audit entry, so that every try sends the same body.</summary>
internal sealed record AnnouncedPlan(Guid Id, string RequestedBy, string? Policy, string? Trigger, string? Digest, PlanSummary? Summary)
{
    [JsonIgnore]
    public PlanningOptions Options { get; private init; } = new();

    public int? FailureLimit => Summary is null ? null : Options.FailureLimit(Summary.Moves);

    public double? PromisedSaving => Summary?.Saving;

    /// <summary>Only at the end of a plan that was approved.</summary>
    public double? AchievedSaving { get; private init; }

    /// <summary>Null if the entry is about no plan.</summary>
    public static async Task<AnnouncedPlan?> ReadAsync(RestowDb db, AuditEntry entry, CancellationToken cancellation)
    {
        var found = await db.Plans.Where(plan => plan.Id == entry.PlanId)
            .Select(plan => new
            {
                plan.Id,
                plan.RequestedBy,
                plan.Policy,
                plan.Trigger,
                plan.Digest,
                plan.Summary,
                plan.Options,
                plan.Decision,
            })
            .SingleOrDefaultAsync(cancellation);
        if (found is null)
        {
            return null;
        }

        var endsRun = found.Decision is not null && entry.Action is "plan.succeeded" or "plan.failed" or "plan.aborted" or "plan.stale";
        return new(found.Id, found.RequestedBy, found.Policy, found.Trigger, found.Digest, found.Summary)
        {
            Options = found.Options,
            AchievedSaving = endsRun ? await AchievedAtAsync(db, entry, cancellation) : null,
        };
    }

    // A node that is uncordoned after the end still counts, or a retry would give another figure.
    private static async Task<double> AchievedAtAsync(RestowDb db, AuditEntry end, CancellationToken cancellation)
    {
        var releases = await db.Releases.Where(release => release.PlanId == end.PlanId)
            .OrderBy(release => release.Id).ToListAsync(cancellation);

        // The log rounds its times down to the millisecond.
        var after = end.Time.AddMilliseconds(1);
        var counted = releases.Where(release => release.State != ReleaseState.Returned || release.EndedAt >= after);
        var spent = PurchaseProgress.CostOf(await db.PurchasesOfAsync(end.PlanId!.Value, cancellation));
        return Math.Round(counted.Sum(release => release.HourlyPrice) - spent, 9);
    }
}
