using Microsoft.AspNetCore.Http;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Planner.Policies;
using Restow.Policies;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;
using Restow.Store.Runs;

namespace Restow.Planner.Plans;

internal enum PlanView
{
    Full,

    /// <summary>Without the plan.</summary>
    Progress,

    /// <summary>Without the plan and its run.</summary>
    Summary,
}

internal sealed record PlanFilter(PlanState[] States, string? Policy = null, Guid? Before = null);

internal sealed record ActionResult(PlanResource Plan, Refusal? Refusal)
{
    public bool Taken => Refusal is null;
}

/// <summary>What people do with plans, from the API and the command line alike.</summary>
internal sealed class PlanDesk(Database database, PlanSolver solver, RefusalLog refusals, TimeProvider time)
{
    public async Task<PlanResource> RequestAsync(PlanningOptions options, string actor, CancellationToken cancellation) =>
        (await RequestAsync(actor, change => Task.FromResult<PlanRecord?>(Proposals.Request(change, actor, options)), cancellation))!;

    /// <summary>Null if there is no such policy.</summary>
    public Task<PlanResource?> RequestUnderAsync(string policy, string actor, CancellationToken cancellation) => RequestAsync(actor, async change =>
        await change.Db.Policies.FindAsync([policy], cancellation) is { } record
            ? Proposals.Request(change, actor, await PolicyHolds.OptionsAsync(change.Db, record.Policy, change.Now, cancellation), (record.Name, record.Version))
            : null, cancellation);

    public Task<PlanResource?> FindAsync(Guid id, CancellationToken cancellation) => FindAsync(id, PlanView.Full, cancellation);

    public Task<PlanResource?> FindAsync(Guid id, PlanView view, CancellationToken cancellation) => database.ReadAsync(async db =>
    {
        if (await As(view, db.Plans.Where(plan => plan.Id == id)).SingleOrDefaultAsync(cancellation) is not { } plan)
        {
            return null;
        }

        var resource = await ResourceOfAsync(db, plan, view, cancellation);
        if (plan is { IsUnderWay: true, Plan: not null } && !await RunApproval.HoldsAsync(db, plan, resource.Run, cancellation))
        {
            return resource with { Wait = RunApproval.Broken };
        }

        return plan.IsUnderWay || plan.State == PlanState.Proposed
            ? resource with { Wait = await RunGate.WhyWaitAsync(db, time.GetUtcNow(), plan, cancellation) }
            : resource;
    });

    public Task<IReadOnlyList<PlanResource>> ListAsync(PlanState[] states, Guid? before, int limit, CancellationToken cancellation) =>
        ListAsync(new PlanFilter(states, Before: before), PlanView.Full, limit, cancellation);

    /// <summary>Newest first; ids rise with time.</summary>
    public async Task<IReadOnlyList<PlanResource>> ListAsync(PlanFilter filter, PlanView view, int limit, CancellationToken cancellation)
    {
        var (states, policy, before) = filter;
        var plans = await database.ReadAsync(db => As(view, db.Plans
            .Where(plan => (states.Length == 0 || states.Contains(plan.State)) && (policy == null || plan.Policy == policy) && (before == null || plan.Id < before))
            .OrderByDescending(plan => plan.Id)
            .Take(limit))
            .ToListAsync(cancellation));
        List<PlanResource> resources = [];
        foreach (var plan in plans)
        {
            resources.Add(await database.ReadAsync(db => ResourceOfAsync(db, plan, view, cancellation)));
        }

        return resources;
    }

    /// <summary>For whoever runs the platform at a terminal. They hold its data and its clusters' credentials, so their word is the whole approval.</summary>
    public Task<ActionResult?> ActAsync(Guid id, PlanAction action, string actor, string? comment, CancellationToken cancellation) =>
        ActAsync(id, new PlanOrder(action, actor, comment) { MayApproveOwn = true, NeedsNobodyElse = true }, cancellation);

    /// <summary>Null if there is no such plan.</summary>
    public Task<ActionResult?> ActAsync(Guid id, PlanOrder order, CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        if (await As(PlanView.Full, change.Db.Plans.Where(plan => plan.Id == id)).SingleOrDefaultAsync(cancellation) is not { } plan)
        {
            return null;
        }

        var refusal = await order.CarryOutAsync(change, plan, cancellation);
        AuditRefusal(change, id, order.Actor, Query.Spell(order.Action), refusal);
        return new ActionResult(await ResourceOfAsync(change.Db, plan, PlanView.Full, cancellation), refusal);
    }, cancellation);

    /// <summary>Ends a run without a cluster that will never answer. Null if there is no such plan.</summary>
    public Task<ActionResult?> AbandonAsync(Guid id, string cluster, string actor, string? comment, CancellationToken cancellation) => database.WriteAsync(async change =>
    {
        if (await As(PlanView.Full, change.Db.Plans.Where(plan => plan.Id == id)).SingleOrDefaultAsync(cancellation) is not { } plan)
        {
            return null;
        }

        var refusal = Abandonment.CarryOut(change, plan, cluster, actor, comment);
        AuditRefusal(change, id, actor, "abandon", refusal);
        return new ActionResult(await ResourceOfAsync(change.Db, plan, PlanView.Full, cancellation), refusal);
    }, cancellation);

    // The run may have ended since the plan was read. It then shows as it last stood, and the next read has its end.
    private static async Task<PlanResource> ResourceOfAsync(RestowDb db, PlanRecord plan, PlanView view, CancellationToken cancellation) =>
        plan.IsUnderWay && view != PlanView.Summary && await db.ProgressOfAsync(plan.Id, cancellation) is { } run
            ? plan.ToResource() with { Run = run with { EndedAt = null } }
            : plan.ToResource();

    // A join would repeat the whole plan for each release. Releases are read second, so they are never older than the state.
    private static IQueryable<PlanRecord> As(PlanView view, IQueryable<PlanRecord> plans) =>
        (view == PlanView.Full
            ? plans.Include(plan => plan.Releases).Include(plan => plan.Purchases)
            : PlanRecord.WithoutBodies(plans, keepProgress: view == PlanView.Progress)).AsSplitQuery();

    private void AuditRefusal(Change change, Guid plan, string actor, string action, Refusal? refusal)
    {
        var entry = new AuditEntry(actor, AuditActions.Refused) { PlanId = plan, Subject = action, Detail = refusal?.Reason };
        if (refusal is not null && refusals.GetsOwnEntry(entry, kind: action))
        {
            change.Audit(entry);
        }
    }

    private async Task<PlanResource?> RequestAsync(string actor, Func<Change, Task<PlanRecord?>> add, CancellationToken cancellation)
    {
        if (await database.ReadAsync(db => SearchQueue.IsFullAsync(db, actor, cancellation)))
        {
            throw new BadHttpRequestException(
                $"{SearchQueue.MaxWaitingPerCaller} of your plans wait for a search already. Wait for them, or abort some.",
                StatusCodes.Status429TooManyRequests);
        }

        var plan = await database.WriteAsync(add, cancellation);
        solver.Wake();
        return plan?.ToResource();
    }
}
