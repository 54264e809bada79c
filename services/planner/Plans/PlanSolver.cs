using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Hosting;
using Restow.Planner.Fleet;
using Restow.Solvers;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

/// <summary>Solves the plans that wait in the database, one at a time, since a solver uses every core.</summary>
internal sealed partial class PlanSolver(Database database, FleetView fleet, FleetTables tables, PlannerSettings settings, TimeProvider time, ILogger<PlanSolver> log)
    : PeriodicWorker(settings.Heartbeat / 6, time, log)
{
    private const int MaxAttempts = 3;
    private static readonly TimeSpan ClaimTime = TimeSpan.FromSeconds(15);

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        while (fleet.IsWhole(settings.Clusters) && await ClaimAsync(stopping) is { } claimed)
        {
            var solving = Task.Run(() => Solve(claimed, stopping), stopping);
            while (await Task.WhenAny(solving, Task.Delay(ClaimTime / 3, Time, stopping)) != solving)
            {
                await UpdateAsync(claimed.Id, (change, plan) => plan.ClaimedUntil = change.Now + ClaimTime, stopping);
            }

            await UpdateAsync(claimed.Id, await solving, stopping);
        }
    }

    private static Action<Change, PlanRecord> Fail(string reason) => (change, record) =>
    {
        record.End(PlanState.Failed, reason);
        change.Audit(new AuditEntry(AuditEntry.SystemActor, "plan.failed") { PlanId = record.Id, Detail = reason });
    };

    private static Action<Change, PlanRecord> Propose(Plan plan, IReadOnlyList<string> clusters) => (change, record) =>
    {
        record.Propose(plan, clusters);
        change.Audit(new AuditEntry(AuditEntry.SystemActor, record.State == PlanState.Empty ? "plan.empty" : "plan.proposed")
        {
            PlanId = record.Id,
            Detail = FormattableString.Invariant(
                $"Moves: {plan.Slots.Sum(slot => slot.Moves.Count)}. Nodes to release: {plan.Release.Count}. Hourly cost: {plan.Cost.Before} to {plan.Cost.After}."),
        });
    };

    [LoggerMessage(LogLevel.Error, "Solving plan {Plan} failed.")]
    private static partial void LogSolverFault(ILogger log, Exception error, Guid plan);

    private Action<Change, PlanRecord> Solve(PlanRecord record, CancellationToken stopping)
    {
        if (record.SolveAttempts > MaxAttempts)
        {
            return Fail($"The planner stopped {MaxAttempts} times while it solved this plan.");
        }

        var facts = tables.Priced(tables.Combine(fleet.Clusters(), Time.GetUtcNow()));
        if (facts.Clusters.Count == 0)
        {
            return Fail("No cluster is reporting. Start an agent, and check that it reaches the broker.");
        }

        try
        {
            return Propose(PlanMaker.Make(facts, record.Options, stopping), [.. facts.Clusters.Select(cluster => cluster.Name)]);
        }
        catch (InputException refusal)
        {
            return Fail(refusal.Message);
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            LogSolverFault(Log, error, record.Id);
            return Fail($"The solver failed: {error.Message}");
        }
    }

    private async Task<PlanRecord?> ClaimAsync(CancellationToken stopping)
    {
        var now = Time.GetUtcNow();
        IQueryable<PlanRecord> Waiting(RestowDb db) =>
            db.Plans.Where(plan => plan.State == PlanState.Solving && (plan.ClaimedUntil == null || plan.ClaimedUntil < now)).OrderBy(plan => plan.CreatedAt);

        return !await database.ReadAsync(db => Waiting(db).AnyAsync(stopping)) ? null : await database.WriteAsync(async change =>
        {
            var plan = await Waiting(change.Db).FirstOrDefaultAsync(stopping);
            plan?.ClaimedUntil = change.Now + ClaimTime;
            plan?.SolveAttempts += 1;
            return plan;
        }, stopping);
    }

    // A replica that lost its claim may finish second; the first result stands.
    private Task UpdateAsync(Guid id, Action<Change, PlanRecord> update, CancellationToken stopping) => database.WriteAsync(async change =>
    {
        if (await change.Db.Plans.SingleOrDefaultAsync(plan => plan.Id == id && plan.State == PlanState.Solving, stopping) is { } plan)
        {
            update(change, plan);
        }
    }, stopping);
}
