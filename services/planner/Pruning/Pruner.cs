using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Hosting;
using Restow.Store;

namespace Restow.Planner.Pruning;

/// <summary>
/// Removes old plans. One that was approved keeps its summary, approvals and releases, which the compliance queries
/// read. The audit log is never touched.
/// </summary>
internal sealed class Pruner(Database database, PlannerSettings settings, TimeProvider time, ILogger<Pruner> log) : PeriodicWorker(TimeSpan.FromHours(1), time, log)
{
    public Task PruneAsync(CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        var (db, before) = (change.Db, Time.GetUtcNow().AddDays(-settings.KeepPlansDays));
        PlanState[] open = [PlanState.Solving, PlanState.Proposed, PlanState.Approved, PlanState.Running];
        var old = db.Plans.Where(plan => plan.CreatedAt < before && !open.Contains(plan.State));
        await old.Where(plan => plan.Decision == null || plan.State == PlanState.Rejected).ExecuteDeleteAsync(cancellation);
        await db.Runs.Where(run => old.Any(plan => plan.Id == run.CorrelationId)).ExecuteDeleteAsync(cancellation);
        await old.Where(plan => plan.Plan != null).ExecuteUpdateAsync(
            plans => plans.SetProperty(plan => plan.Plan, (Plan?)null).SetProperty(plan => plan.Progress, (RunProgress?)null), cancellation);

        // Sent rows go at once; these are the ones that were set aside.
        await db.Outbox.Where(row => row.CreatedAt < before).ExecuteDeleteAsync(cancellation);
    }, cancellation);

    protected override Task WorkAsync(CancellationToken stopping) => PruneAsync(stopping);
}
