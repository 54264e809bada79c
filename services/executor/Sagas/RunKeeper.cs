using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Executor.Runs;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;
using Restow.Store.Runs;

namespace Restow.Executor.Sagas;

/// <summary>
/// Feeds a run one message and stores what comes of it. A run stays in memory for as long as the database shows this
/// process's own last save, so the work for a message does not grow with the plan.
/// </summary>
internal sealed partial class RunKeeper(ExecutorSettings settings, ILogger<RunKeeper> log)
{
    private readonly ConcurrentDictionary<Guid, StoredRun> _runs = [];

    /// <summary>True if the run has ended.</summary>
    public async Task<bool> TakeAsync(Change change, RunRecord record, object message, CancellationToken cancellation)
    {
        var (db, id) = (change.Db, record.CorrelationId);
        var plan = await PlanRecord.WithoutBodies(db.Plans.AsNoTracking().Where(plan => plan.Id == id), keepProgress: false, keepReleases: false).SingleAsync(cancellation);
        if (!plan.IsUnderWay)
        {
            throw new InvalidOperationException($"Plan {id} is {plan.State}, and may not run.");
        }

        // Taken out, so that a run which fails half-way through this message is read anew for the next.
        _runs.TryRemove(id, out var stored);
        if (stored is not { IsAsApproved: true, Data.Stage: not RunStage.Queued } || !stored.Matches(record) || message is CohortReview { NotAsApproved: true })
        {
            stored = await StoredRun.LoadAsync(db, record, cancellation);
            await ForgetEndedAsync(db, cancellation);
        }

        var run = new Run(new RunState(stored.Data, stored.Ledger, await ContextAsync(change, plan, stored, cancellation)));
        var effects = run.Take(message is RunDue ? TickOf(record, change.Now) ?? message : message);
        await HoldClustersAsync(db, record, plan, stored, cancellation);
        Log(id, effects, run.Head, record.Progress);
        await stored.SaveAsync(change, record, run.Head, effects, cancellation);
        if (effects.Outcome is null)
        {
            _runs[id] = stored;
        }

        return effects.Outcome is not null;
    }

    private static async Task HoldClustersAsync(RestowDb db, RunRecord record, PlanRecord plan, StoredRun stored, CancellationToken cancellation)
    {
        if (plan.State == PlanState.Approved && stored.Data.StartedAt is not null)
        {
            (await db.Plans.SingleAsync(other => other.Id == plan.Id, cancellation)).Start();
            record.HeldClusters = [.. stored.Ledger.Clusters];
        }
        else if (stored.Data.Stage == RunStage.Finishing)
        {
            record.HeldClusters = [.. stored.Data.Clusters.Keys];
        }
    }

    private static async Task<RunWait?> WhyQueuedAsync(RestowDb db, RunLedger ledger, CancellationToken cancellation)
    {
        var others = await db.Runs.Where(run => run.DueAt != null).Select(run => new { run.CorrelationId, run.HeldClusters }).ToListAsync(cancellation);
        return others.Find(other => other.HeldClusters.Intersect(ledger.Clusters).Any()) is { } holder
            ? new RunWait($"Plan {holder.CorrelationId} is running on one of the same clusters.")
            : null;
    }

    [LoggerMessage("Plan {Plan}: {Action} {Subject} {Detail}")]
    private static partial void LogEntry(ILogger log, LogLevel level, Guid plan, string action, string subject, string detail);

    [LoggerMessage(LogLevel.Information, "Plan {Plan} is held up: {Obstacle}")]
    private static partial void LogObstacle(ILogger log, Guid plan, string obstacle);

    private async Task<RunContext> ContextAsync(Change change, PlanRecord plan, StoredRun stored, CancellationToken cancellation)
    {
        var wait = stored.IsAsApproved ? await RunGate.WhyWaitAsync(change, plan, cancellation) : RunApproval.Broken;
        return new RunContext(plan.Id, change.Now, settings)
        {
            Repairs = stored.Repairs,
            MaxFailures = stored.MaxFailures,
            Wish = plan.Wish,
            LostClusters = plan.LostClusters,
            Wait = wait ?? (plan.State == PlanState.Approved ? await WhyQueuedAsync(change.Db, stored.Ledger, cancellation) : null),
        };
    }

    /// <summary>Null if the run is woken before its time, because someone has changed its plan or the stop switch.</summary>
    private Tick? TickOf(RunRecord record, DateTimeOffset now)
    {
        if (record.DueAt > now)
        {
            return null;
        }

        var isLate = now - record.DueAt > settings.AskInterval * 2;
        record.DueAt = now + settings.AskInterval;
        return new Tick(isLate);
    }

    /// <summary>Another replica may have seen a run to its end.</summary>
    private async Task ForgetEndedAsync(RestowDb db, CancellationToken cancellation)
    {
        var underWay = _runs.IsEmpty ? [] : await db.Plans.UnderWay().Select(plan => plan.Id).ToListAsync(cancellation);
        foreach (var ended in _runs.Keys.Except(underWay))
        {
            _runs.TryRemove(ended, out _);
        }
    }

    private void Log(Guid plan, RunEffects effects, RunProgress head, RunProgress? before)
    {
        foreach (var entry in effects.AuditEntries)
        {
            var level = entry.Action is AuditActions.MoveFailed or AuditActions.RestartFailed or "plan.failed" ? LogLevel.Warning : LogLevel.Information;
            var subject = string.Join('/', ((string?[])[entry.Cluster, entry.Namespace, entry.Subject]).OfType<string>());
            LogEntry(log, level, plan, entry.Action, subject, entry.Detail ?? "");
        }

        if (head.Obstacle is { } obstacle && obstacle != before?.Obstacle)
        {
            LogObstacle(log, plan, obstacle);
        }
    }
}
