using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Policies;
using Restow.Rules.Runs;
using Restow.Store;
using Restow.Store.Plans;
using Restow.Store.Runs;

namespace Restow.Planner.Reviews;

/// <summary>Answers a run's question what to do next. It reads the run's progress from the database, as a large plan would make a large message.</summary>
internal sealed class PlanReviewer(Database database, LiveFleet fleet, IMessageSender sender, PlannerSettings settings, TimeProvider time)
{
    private readonly ConcurrentDictionary<Guid, bool> _inHand = [];
    private volatile Rest? _rest;

    public async Task ReviewAsync(CohortRequest request, CancellationToken cancellation)
    {
        var id = LiveFleet.IdOf(request.PlanId, request.Step);
        if (!_inHand.TryAdd(id, true))
        {
            return;
        }

        try
        {
            if (await DecideAsync(request, id, cancellation) is { } review)
            {
                await sender.SendAsync(Queues.Executor, review with { Step = request.Step }, cancellation);
            }
        }
        finally
        {
            _inHand.TryRemove(id, out _);
        }
    }

    private static List<string> ClustersOf(RunProgress run) =>
    [
        .. run.Moves.Where(move => move.IsInFlight || move.State == MoveState.Waiting)
            .SelectMany(move => new[] { move.Move.From, move.Move.To })
            .Concat(run.Nodes.Where(node => node.IsPending).Select(node => node.Node))
            .Select(node => node.Cluster)
            .Distinct(),
    ];

    /// <summary>Null if the plan has ended, or a cluster is silent.</summary>
    private async Task<CohortReview?> DecideAsync(CohortRequest request, Guid relistId, CancellationToken cancellation)
    {
        await RestAsync(request, cancellation);
        var asked = time.GetTimestamp();
        var plan = await database.ReadAsync(db => db.Plans.UnderWay().SingleOrDefaultAsync(plan => plan.Id == request.PlanId, cancellation));
        if (plan is null || await database.ReadAsync(db => db.ProgressOfAsync(plan.Id, cancellation)) is not { } run)
        {
            return null;
        }

        if (!await database.ReadAsync(db => RunApproval.HoldsAsync(db, plan, run, cancellation)))
        {
            return new CohortReview(plan.Id, request.Step) { NotAsApproved = true };
        }

        var (clusters, reading) = (ClustersOf(run), time.GetElapsedTime(asked));
        if ((request.Relist && !await fleet.RelistAsync(clusters, relistId, cancellation)) || fleet.Read(clusters, plan.Clusters) is not { } live)
        {
            return null;
        }

        var began = time.GetTimestamp();
        var (facts, terms) = await database.ReadAsync(db => ApprovedTerms.ApplyAsync(db, plan, run, live, cancellation));
        terms = terms with
        {
            Allowance = request.Allowance,
            MostAtOnce = settings.MaxMovesAtOnce,
            MostNodesAtOnce = settings.MaxNodesAtOnce,
            Patience = settings.ObstacleTimeout,
            ViewLag = settings.SilentAfter,
        };
        var review = RunReview.Of(facts, run, terms);
        var cost = reading + time.GetElapsedTime(began);
        _rest = new Rest(time.GetTimestamp(), cost < settings.Heartbeat ? cost : settings.Heartbeat);
        return review with { OneStepAtATime = !fleet.TakesBatches(plan.Summary!.Clusters.Select(cluster => cluster.Name)) };
    }

    /// <summary>
    /// A busy run asks again at once, and a review takes longer the larger the fleet. So each waits as long as the last
    /// one took, which also gives the view time to change. One that lists the clusters has a run at rest behind it.
    /// </summary>
    private async Task RestAsync(CohortRequest request, CancellationToken cancellation)
    {
        if (_rest is var (since, length) && !request.Relist)
        {
            var left = length + (settings.Heartbeat / 30) - time.GetElapsedTime(since);
            await Task.Delay(left > TimeSpan.Zero ? left : TimeSpan.Zero, time, cancellation);
        }
    }

    private sealed record Rest(long Since, TimeSpan Length);
}
