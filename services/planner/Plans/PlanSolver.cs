using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Hosting;
using Restow.Hosting.Telemetry;
using Restow.Planner.Fleet;
using Restow.Policies;
using Restow.Solvers;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

/// <summary>Solves the plans that people have asked for, which wait in the database.</summary>
internal sealed partial class PlanSolver(
    Database database, FleetView fleet, PlanSearch search, PlannerSettings settings, TimeProvider time, ILogger<PlanSolver> log)
    : PeriodicWorker(settings.Heartbeat / 6, time, log)
{
    private const int MaxAttempts = 3;

    private readonly SearchQueue _queue = new(database, time);
    private readonly SearchLanes _lanes = new();

    protected override Task Background => _lanes.WhenIdle();

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        await _lanes.CollectAsync();
        while (fleet.IsWhole(settings.Clusters) && await _queue.ClaimAsync(_lanes.IsFree, stopping) is { } claimed)
        {
            _lanes.Start(SearchLanes.Of(claimed.Options), SolveWhileWantedAsync(claimed, stopping));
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

    private async Task SolveWhileWantedAsync(PlanRecord claimed, CancellationToken stopping)
    {
        var conclude = await SearchWatch.RunAsync(
            cancellation => SolveAsync(claimed, cancellation), () => _queue.KeepClaimAsync(claimed.Id, stopping), Time, stopping);
        if (conclude is not null)
        {
            await _queue.UpdateAsync(claimed.Id, conclude, stopping);
        }
    }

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
            var (facts, plan) = await search.RunAsync(
                policy, facts => PlanMaker.Make(facts, record.Options, wantsBestSoFar: false, stopping), stopping);
            var lifetime = policy is null ? settings.ProposalLifetime : PolicyText.Duration(policy.Limits.ProposalLifetime)!.Value;
            return async (change, current) =>
            {
                // The search's token has been cancelled by the time that its result is stored.
                if (record.Policy is not null && await PolicyOfAsync(change.Db, record, CancellationToken.None) is null)
                {
                    await Fail("Its policy changed while it was being solved. Ask again.")(change, current);
                    return;
                }

                await Proposals.OfferAsync(change, current, facts, plan, lifetime, CancellationToken.None);
            };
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
}
