using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Hosting;
using Restow.Hosting.Telemetry;
using Restow.Planner.Fleet;
using Restow.Solvers;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;
using Restow.Store.Policies;

namespace Restow.Planner.Plans;

/// <summary>Solves the plans that people have asked for, which wait in the database.</summary>
internal sealed partial class PlanSolver(Database database, FleetView fleet, PlanSearch search, PlannerSettings settings, TimeProvider time, ILogger<PlanSolver> log)
    : PeriodicWorker(settings.Heartbeat / 6, time, log)
{
    private const int MaxAttempts = 3;
    private static readonly TimeSpan ClaimTime = TimeSpan.FromSeconds(15);

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        while (fleet.IsWhole(settings.Clusters) && await ClaimAsync(stopping) is { } claimed)
        {
            var solving = SolveAsync(claimed, stopping);
            while (await Task.WhenAny(solving, Task.Delay(ClaimTime / 3, Time, stopping)) != solving)
            {
                await UpdateAsync(claimed.Id, (change, plan) => Task.FromResult(plan.ClaimedUntil = change.Now + ClaimTime), stopping);
            }

            await UpdateAsync(claimed.Id, await solving, stopping);
        }
    }

    private static Func<Change, PlanRecord, Task> Fail(string reason) => (change, record) =>
    {
        record.End(PlanState.Failed, reason);
        change.Audit(new AuditEntry(AuditEntry.SystemActor, "plan.failed") { PlanId = record.Id, Detail = reason });
        return Task.CompletedTask;
    };

    /// <summary>Null if the plan has no policy, or if that has changed since the plan was asked for.</summary>
    private static Task<Policy?> PolicyOfAsync(RestowDb db, PlanRecord plan, CancellationToken stopping) =>
        db.Policies.Where(policy => policy.Name == plan.Policy && policy.Version == plan.PolicyVersion).Select(policy => policy.Policy).SingleOrDefaultAsync(stopping);

    [LoggerMessage(LogLevel.Error, "Solving plan {Plan} failed.")]
    private static partial void LogSolverFault(ILogger log, Exception error, Guid plan);

    private async Task<Func<Change, PlanRecord, Task>> SolveAsync(PlanRecord record, CancellationToken stopping)
    {
        if (record.SolveAttempts > MaxAttempts)
        {
            return Fail($"The planner stopped {MaxAttempts} times while it solved this plan.");
        }

        using var span = PlanTrace.Start(record.Id, "solve");
        var policy = await database.ReadAsync(db => PolicyOfAsync(db, record, stopping));
        try
        {
            var (facts, plan) = await search.RunAsync(policy, facts => PlanMaker.Make(facts, record.Options, stopping), stopping);
            var lifetime = policy is null ? settings.ProposalLifetime : PolicyText.Duration(policy.Limits.ProposalLifetime)!.Value;
            return async (change, current) => await (record.Policy is not null && await PolicyOfAsync(change.Db, record, stopping) is null
                ? Fail("Its policy changed while it was being solved. Ask again.")(change, current)
                : Proposals.OfferAsync(change, current, facts, plan, lifetime, stopping));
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
    private Task UpdateAsync(Guid id, Func<Change, PlanRecord, Task> update, CancellationToken stopping) => database.WriteAsync(async change =>
    {
        if (await change.Db.Plans.SingleOrDefaultAsync(plan => plan.Id == id && plan.State == PlanState.Solving, stopping) is { } plan)
        {
            await update(change, plan);
        }
    }, stopping);
}
