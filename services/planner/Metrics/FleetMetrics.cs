using System.Diagnostics.Metrics;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Hosting;
using Restow.Hosting.Telemetry;
using Restow.Planner.Api;
using Restow.Planner.Fleet;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Metrics;

/// <summary>
/// The planner's gauges and counters. They are read from the database and the fleet view, so they outlive a restart
/// and every replica gives the same. A scrape gets the last reading, and costs nothing.
/// </summary>
internal sealed class FleetMetrics : PeriodicWorker
{
    private readonly Database _database;
    private readonly FleetView _fleet;
    private readonly FleetTables _tables;
    private volatile FleetResource? _seen;
    private volatile Stored? _stored;
    private (Guid Id, PlanCost? Cost) _latest;

    public FleetMetrics(Database database, FleetView fleet, FleetTables tables, PlannerSettings settings, IMeterFactory meters, TimeProvider time, ILogger<FleetMetrics> log)
        : base(settings.Heartbeat * 5, time, log)
    {
        (_database, _fleet, _tables) = (database, fleet, tables);
        var meter = meters.Create(TelemetrySetup.MeterName);
        meter.CreateObservableGauge("restow_hourly_cost", ByCluster(cluster => cluster.HourlyCost), description: "What a cluster's nodes cost an hour.");
        meter.CreateObservableGauge("restow_pods", ByCluster(cluster => cluster.Pods), description: "Pods that take room.");
        meter.CreateObservableGauge("restow_prices_stale", ByCluster(cluster => cluster.StalePrices is null ? 0 : 1), description: "1 while a cluster's price feed fails.");
        meter.CreateObservableGauge("restow_inventory_age_seconds", InventoryAges, description: "Since a cluster's view was last known to be complete.");
        meter.CreateObservableGauge("restow_possible_saving", One(stored => stored.Latest is { } cost ? cost.Before - cost.After : 0), description: "What the latest plan saves an hour.");
        meter.CreateObservableGauge("restow_plan_gap_ratio", One(stored => stored.Latest is { After: > 0 } cost ? 1 - (cost.LowerBound / cost.After) : 0), description: "How far the latest plan is from its lower bound.");
        meter.CreateObservableGauge("restow_realised_saving", One(stored => stored.Realised), description: "An hour's price of the released nodes that have left.");
        meter.CreateObservableGauge(
            "restow_promised_saving",
            One(stored => stored.LatestRun?.PromisedSaving ?? 0),
            description: "What the latest run was to save an hour.");
        meter.CreateObservableGauge(
            "restow_achieved_saving",
            One(stored => stored.LatestRun?.AchievedSaving ?? 0),
            description: "An hour's price of the nodes that it released.");
        meter.CreateObservableGauge("restow_lingering_nodes", One(stored => stored.Lingering), description: "Released nodes that are still in their clusters long after.");
        meter.CreateObservableGauge("restow_outbox_depth", One(stored => stored.Unsent), description: "Messages that wait for the broker.");
        meter.CreateObservableGauge("restow_plans", PlansByState, description: "Stored plans, by state.");
        meter.CreateObservableCounter("restow_moves", One(stored => stored.Moves), description: "Pods moved with no downtime.");
        meter.CreateObservableCounter("restow_restarts", One(stored => stored.Restarts), description: "Pods evicted for a restart.");
        meter.CreateObservableCounter("restow_failures", One(stored => stored.Failures), description: "Plans that failed.");
        meter.CreateObservableCounter(
            "restow_failed_moves", One(stored => stored.FailedMoves), description: "Moves that failed, whatever became of their plans.");
        meter.CreateObservableCounter(
            "restow_repairs", One(stored => stored.Repairs), description: "Moves that a repair changed or added.");
    }

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        _seen = FleetApi.GetFleet(_fleet, _tables, Time);
        _stored = await _database.ReadAsync(async db => new Stored(
            await LatestCostAsync(db, stopping),
            await db.RealisedSavingAsync(stopping),
            await db.Releases.CountAsync(release => release.State == ReleaseState.Lingering && release.EndedAt == null, stopping),
            await db.Outbox.CountAsync(row => row.SetAsideBecause == null, stopping),
            await db.Audit.CountAsync(entry => entry.Action == AuditActions.PodMoved, stopping),
            await db.Audit.CountAsync(entry => entry.Action == AuditActions.PodEvicted, stopping),
            await db.Audit.CountAsync(entry => entry.Action == "plan.failed", stopping),
            await db.Plans.GroupBy(plan => plan.State).Select(plans => new { plans.Key, Count = plans.Count() }).ToDictionaryAsync(plans => plans.Key, plans => plans.Count, stopping))
        {
            LatestRun = await LatestRunAsync(db, stopping),
            FailedMoves = await db.Audit.CountAsync(
                entry => entry.Action == AuditActions.MoveFailed || entry.Action == AuditActions.RestartFailed, stopping),
            Repairs = await db.Audit.CountAsync(entry => entry.Action == AuditActions.MoveRepaired, stopping),
        });
    }

    private static async Task<PlanResource?> LatestRunAsync(RestowDb db, CancellationToken stopping)
    {
        var id = await db.Audit.Where(entry => entry.Action == AuditActions.PlanStarted)
            .OrderByDescending(entry => entry.Sequence).Select(entry => entry.PlanId).FirstOrDefaultAsync(stopping);
        var plans = PlanRecord.WithoutBodies(db.Plans.Where(plan => plan.Id == id), keepProgress: false);
        return (await plans.AsSplitQuery().SingleOrDefaultAsync(stopping))?.ToResource();
    }

    // A plan's body can run to megabytes, so it is read once.
    private async Task<PlanCost?> LatestCostAsync(RestowDb db, CancellationToken stopping)
    {
        var id = await db.Plans.Where(plan => plan.Plan != null).OrderByDescending(plan => plan.Id).Select(plan => plan.Id).FirstOrDefaultAsync(stopping);
        _latest = id == _latest.Id ? _latest : (id, (await db.Plans.Where(plan => plan.Id == id).Select(plan => plan.Plan).FirstOrDefaultAsync(stopping))?.Cost);
        return _latest.Cost;
    }

    private Func<IEnumerable<Measurement<double>>> ByCluster(Func<ClusterResource, double> value) =>
        () => _seen?.Clusters.Select(cluster => new Measurement<double>(value(cluster), [new("cluster", cluster.Name)])) ?? [];

    private Func<IEnumerable<Measurement<double>>> One(Func<Stored, double> value) => () => _stored is { } stored ? [new(value(stored))] : [];

    private IEnumerable<Measurement<double>> InventoryAges() =>
        _fleet.Ages().Select(cluster => new Measurement<double>(cluster.Age.TotalSeconds, [new("cluster", cluster.Name)]));

    private IEnumerable<Measurement<int>> PlansByState() => _stored is not { } stored ? [] : Enum.GetValues<PlanState>()
        .Select(state => new Measurement<int>(stored.Plans.GetValueOrDefault(state), [new("state", Query.Spell(state))]));

    private sealed record Stored(PlanCost? Latest, double Realised, int Lingering, int Unsent, int Moves, int Restarts, int Failures, Dictionary<PlanState, int> Plans)
    {
        public PlanResource? LatestRun { get; init; }

        public int FailedMoves { get; init; }

        public int Repairs { get; init; }
    }
}
