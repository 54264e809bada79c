using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Hosting.Bus;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

internal enum PlanAction
{
    Approve,
    Reject,
    Abort,
    Pause,
    Resume,
}

/// <param name="Taken">False if the plan's state does not allow the action.</param>
internal sealed record ActionResult(PlanResource Plan, bool Taken);

/// <summary>What people do with plans, from the API and the command line alike.</summary>
internal sealed class PlanDesk(Database database, PlanSolver solver)
{
    public async Task<PlanResource> RequestAsync(PlanningOptions options, string actor, CancellationToken cancellation)
    {
        var resource = await database.WriteAsync(change =>
        {
            var plan = new PlanRecord { Id = Guid.CreateVersion7(change.Now), RequestedBy = actor, CreatedAt = change.Now, Options = options };
            change.Db.Plans.Add(plan);
            change.Audit(new AuditEntry(actor, "plan.requested") { PlanId = plan.Id });
            return Task.FromResult(plan.ToResource());
        }, cancellation);
        solver.Wake();
        return resource;
    }

    public async Task<PlanResource?> FindAsync(Guid id, CancellationToken cancellation) =>
        (await database.ReadAsync(db => WithReleases(db).SingleOrDefaultAsync(plan => plan.Id == id, cancellation)))?.ToResource();

    /// <summary>Newest first; ids rise with time.</summary>
    public async Task<IReadOnlyList<PlanResource>> ListAsync(PlanState[] states, Guid? before, int limit, CancellationToken cancellation)
    {
        var plans = await database.ReadAsync(db => WithReleases(db)
            .Where(plan => (states.Length == 0 || states.Contains(plan.State)) && (before == null || plan.Id < before))
            .OrderByDescending(plan => plan.Id)
            .Take(limit)
            .ToListAsync(cancellation));
        return [.. plans.Select(plan => plan.ToResource())];
    }

    /// <summary>Null if there is no such plan.</summary>
    public Task<ActionResult?> ActAsync(Guid id, PlanAction action, string actor, string? comment, CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        if (await WithReleases(change.Db).SingleOrDefaultAsync(plan => plan.Id == id, cancellation) is not { } plan)
        {
            return null;
        }

        var decision = new PlanDecision(actor, change.Now, comment);
        bool Decide(Action<PlanDecision> decide)
        {
            var isOpen = plan.State == PlanState.Proposed;
            if (isOpen)
            {
                decide(decision);
            }

            return isOpen;
        }

        var (taken, logged) = action switch
        {
            PlanAction.Approve => (Decide(plan.Approve), "plan.approved"),
            PlanAction.Reject => (Decide(plan.Reject), "plan.rejected"),
            PlanAction.Abort => (plan.TryWish(RunWish.Abort), "plan.abort-requested"),
            PlanAction.Pause => (plan.TryWish(RunWish.Pause), "plan.paused"),
            _ => (plan.TryWish(RunWish.Run), "plan.resumed"),
        };
        if (taken)
        {
            change.Audit(new AuditEntry(actor, logged) { PlanId = id, Subject = action == PlanAction.Approve ? plan.Digest : null, Detail = comment });
        }

        if (taken && plan.IsUnderWay)
        {
            change.Send(Queues.Executor, new RunDue(id));
        }

        return new ActionResult(plan.ToResource(), taken);
    }, cancellation);

    // A join would repeat the whole plan for each release. Releases are read second, so they are never older than the state.
    private static IQueryable<PlanRecord> WithReleases(RestowDb db) => db.Plans.Include(plan => plan.Releases).AsSplitQuery();
}
