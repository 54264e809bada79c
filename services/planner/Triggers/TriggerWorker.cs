using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Hosting;
using Restow.Planner.Fleet;
using Restow.Planner.Plans;
using Restow.Planner.Policies;
using Restow.Policies;
using Restow.Solvers;
using Restow.Store;
using Restow.Store.Policies;

namespace Restow.Planner.Triggers;

/// <summary>Searches for a plan when one of a policy's triggers fires. A search that finds nothing new leaves no plan behind.</summary>
internal sealed partial class TriggerWorker(
    Database database, FleetView fleet, FleetTables tables, PlanSearch search, PlannerSettings settings, TimeProvider time, ILogger<TriggerWorker> log)
    : PeriodicWorker(settings.CheckInterval, time, log)
{
    private readonly SearchLanes _lanes = new();
    private Dictionary<(string Name, int Version), FleetWatch> _watches = [];

    protected override Task Background => _lanes.WhenIdle();

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        await _lanes.CollectAsync();
        var records = await database.ReadAsync(db => db.Policies.OrderBy(record => record.Name).ToListAsync(stopping));
        _watches = records.ToDictionary(record => (record.Name, record.Version), record => _watches.GetValueOrDefault((record.Name, record.Version)) ?? new FleetWatch(record.Policy.Triggers));
        var active = records.Where(record => !record.Policy.Suspended && fleet.IsWhole(settings.Clusters));
        foreach (var lane in active.GroupBy(record => SearchLanes.Of(record.Policy.Planning)).Where(lane => _lanes.IsFree(lane.Key)))
        {
            _lanes.Start(lane.Key, CheckEachAsync([.. lane.Select(record => (record, _watches[(record.Name, record.Version)]))], stopping));
        }
    }

    // A fleet that a plan is changing gives a plan that is out of date at once.
    private static async Task<bool> IsBusyAsync(RestowDb db, Policy policy, CancellationToken stopping)
    {
        var plans = await db.Plans
            .Where(plan => plan.State == PlanState.Running || (plan.Policy == policy.Name && (plan.State == PlanState.Approved || plan.State == PlanState.Solving)))
            .Select(plan => new { plan.Id, plan.State, plan.Policy, plan.Summary }).ToListAsync(stopping);

        // One that only waits for Jobs holds no cluster, and changes nothing.
        var runs = await db.Runs.Where(run => run.DueAt != null).Select(run => new { run.CorrelationId, run.HeldClusters }).ToListAsync(stopping);
        plans.RemoveAll(plan => plan.State == PlanState.Running && runs.Exists(run => run.CorrelationId == plan.Id && run.HeldClusters.Count == 0));
        return plans.Exists(plan => plan.Policy == policy.Name || plan.Summary!.Clusters.Any(cluster => policy.Scope.HasCluster(cluster.Name)));
    }

    [LoggerMessage(LogLevel.Error, "The search for policy {Policy} failed.")]
    private static partial void LogSolverFault(ILogger log, Exception error, string policy);

    private async Task CheckEachAsync(List<(PolicyRecord Record, FleetWatch Watch)> policies, CancellationToken stopping)
    {
        foreach (var (record, watch) in policies)
        {
            await CheckAsync(record, watch, stopping);
        }
    }

    private Task<bool> IsCurrentAsync(PolicyRecord seen, CancellationToken stopping) =>
        database.ReadAsync(db => db.Policies.AnyAsync(record => record.Name == seen.Name && record.Version == seen.Version, stopping));

    private async Task CheckAsync(PolicyRecord record, FleetWatch watch, CancellationToken stopping)
    {
        var (policy, now) = (record.Policy, Time.GetUtcNow());
        var scheduled = Schedule.Next(record) <= now ? $"The schedule {policy.Triggers.Schedule} is due." : null;
        if (scheduled is null && !watch.IsNeeded)
        {
            return;
        }

        // With its whole scope silent, a trigger stays due until there is something to plan on.
        var clusters = fleet.Clusters().Where(cluster => cluster.IsFresh && policy.Scope.HasCluster(cluster.Facts.Name)).ToList();
        if (clusters.Count == 0)
        {
            return;
        }

        var nodes = tables.Priced(new([.. clusters.Select(cluster => cluster.Facts)], now)).Clusters.SelectMany(NodeLoad.In).ToList();
        var observed = watch.Observe(nodes, now);
        var trigger = scheduled ?? (now - record.SearchedAt < PolicyText.Duration(policy.Triggers.Recheck) ? null : observed);
        if (trigger is not null && !await database.ReadAsync(db => IsBusyAsync(db, policy, stopping)) && await ClaimAsync(record, stopping))
        {
            watch.Searched(nodes);
            var conclude = await SearchWatch.RunAsync(
                cancellation => SearchAsync(record, trigger, cancellation), () => IsCurrentAsync(record, stopping), Time, stopping);
            if (conclude is null)
            {
                return;
            }

            await database.WriteAsync(async change =>
            {
                // The policy may have changed during the search.
                if (await change.Db.Policies.FindAsync([record.Name], stopping) is { } current && current.Version == record.Version)
                {
                    var (outcome, plan) = await conclude(change, stopping);
                    current.LastCheck = new PolicyCheck(change.Now, trigger, outcome, plan);
                }
            }, stopping);
        }
    }

    /// <summary>False if another replica has begun this search.</summary>
    private Task<bool> ClaimAsync(PolicyRecord seen, CancellationToken stopping) => database.WriteAsync(async change =>
    {
        var current = await change.Db.Policies.FindAsync([seen.Name], stopping);
        var isFree = current is not null && (current.Version, current.SearchedAt) == (seen.Version, seen.SearchedAt);
        if (isFree)
        {
            current!.SearchedAt = change.Now;
        }

        return isFree;
    }, stopping);

    private async Task<Func<Change, CancellationToken, Task<(string Outcome, Guid? Plan)>>> SearchAsync(
        PolicyRecord record, string trigger, CancellationToken stopping)
    {
        try
        {
            var options = await database.ReadAsync(db => PolicyHolds.OptionsAsync(db, record.Policy, Time.GetUtcNow(), stopping));
            var (finding, precedent) = await FindAsync(options);

            // What can be saved with no restart or purchase does not wait for a person. A later search proposes the rest.
            if (finding.WithoutWhatNeedsAPerson is { } narrower
                && await FindAsync(narrower) is var gentle
                && await database.ReadAsync(db => gentle.Finding.NeedsNobodyAsync(db, gentle.Precedent, Time.GetUtcNow(), stopping)))
            {
                (finding, precedent) = gentle;
            }

            return (change, cancellation) => finding.ConcludeAsync(change, precedent, cancellation);
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            if (error is not InputException)
            {
                LogSolverFault(Log, error, record.Name);
            }

            return (_, _) => Task.FromResult<(string, Guid?)>(($"The search failed: {error.Message}", null));
        }

        async Task<(Finding Finding, Precedent? Precedent)> FindAsync(PlanningOptions options)
        {
            var (facts, plan) = await search.RunAsync(
                record.Policy, facts => PlanMaker.Make(facts, options, wantsBestSoFar: false, stopping), stopping);
            var finding = new Finding(record, trigger, facts, options, plan);
            return (finding, await database.ReadAsync(db => finding.FindPrecedentAsync(db, stopping)));
        }
    }
}
