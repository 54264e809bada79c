using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Policies;

internal sealed record WorkloadKey(string Cluster, string Namespace, string Name);

/// <param name="Failed">It rests because a move failed, and not because one took place.</param>
internal sealed record Rest(WorkloadKey Workload, DateTimeOffset Until, bool Failed);

/// <summary>What a policy's limits go by. It is read from the audit log, so no restart or pruning resets it.</summary>
internal static class MoveHistory
{
    public static readonly TimeSpan Day = TimeSpan.FromHours(24);

    /// <summary>When each pod that the policy's plans moved in the last 24 hours went, oldest first.</summary>
    public static Task<List<DateTimeOffset>> MovesTodayAsync(RestowDb db, string policy, DateTimeOffset now, CancellationToken cancellation) =>
        Since(db, now - Day, AuditActions.Departures)
            .Where(entry => db.Plans.Any(plan => plan.Id == entry.PlanId && plan.Policy == policy))
            .OrderBy(entry => entry.Time)
            .Select(entry => entry.Time)
            .ToListAsync(cancellation);

    /// <summary>The workloads that any plan but one has moved, or failed to move, too lately to move again. One that changed cluster rests in both.</summary>
    public static async Task<Dictionary<WorkloadKey, Rest>> RestingAsync(RestowDb db, PolicyLimits limits, Guid? except, DateTimeOffset now, CancellationToken cancellation)
    {
        async Task<IEnumerable<Rest>> RestsAsync(IQueryable<AuditEntry> entries, TimeSpan length, bool failed) =>
            (await entries.Where(entry => entry.PlanId != except).Select(entry => new { entry.Cluster, entry.Namespace, entry.Workload, entry.Time }).ToListAsync(cancellation))
            .Select(entry => new Rest(new WorkloadKey(entry.Cluster!, entry.Namespace!, entry.Workload!), entry.Time + length, failed));

        var (coolDown, backoff) = (limits.CoolDownTime(), limits.BackoffTime());
        var moved = await RestsAsync(Since(db, now - coolDown, [.. AuditActions.Departures, AuditActions.WorkloadRaised]), coolDown, failed: false);
        string[] failures = [AuditActions.MoveFailed, AuditActions.MoveRefused, AuditActions.RestartFailed];

        // Where a failed plan names no move as the cause, any that it undid may have been.
        var undone = Since(db, now - backoff, AuditActions.MoveUndone)
            .Where(entry => db.Plans.Any(plan => plan.Id == entry.PlanId && plan.State == PlanState.Failed))
            .Where(entry => !db.Audit.Any(cause => cause.PlanId == entry.PlanId && failures.Contains(cause.Action)));
        return moved.Concat(await RestsAsync(undone.Concat(Since(db, now - backoff, failures)), backoff, failed: true))
            .GroupBy(rest => rest.Workload).ToDictionary(rests => rests.Key, rests => rests.MaxBy(rest => rest.Until)!);
    }

    private static IQueryable<AuditEntry> Since(RestowDb db, DateTimeOffset time, params string[] actions) =>
        db.Audit.Where(entry => entry.Time > time && actions.Contains(entry.Action));
}
