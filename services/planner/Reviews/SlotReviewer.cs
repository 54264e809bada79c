using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Hosting.Bus;
using Restow.Rules;
using Restow.Rules.Runs;
using Restow.Store;
using Restow.Store.Plans;

namespace Restow.Planner.Reviews;

/// <summary>Answers an executor that runs whole slots, as one does until it has been upgraded. It can only take away.</summary>
internal sealed class SlotReviewer(Database database, LiveFleet fleet, IMessageSender sender, PlannerSettings settings)
{
    public async Task ReviewAsync(ReviewRequest request, CancellationToken cancellation)
    {
        var plan = await database.ReadAsync(db => db.Plans.UnderWay().SingleOrDefaultAsync(plan => plan.Id == request.PlanId, cancellation));
        if (plan?.Progress is not { } run)
        {
            return;
        }

        List<string> clusters = [.. PlanStepsExtensions.Remaining(run.Moves, run.Nodes).Clusters()];
        if (await fleet.RelistAsync(clusters, LiveFleet.IdOf(plan.Id, request.Step), cancellation) && fleet.Read(clusters, plan.Clusters) is { } live)
        {
            var (facts, terms) = await database.ReadAsync(db => ApprovedTerms.ApplyAsync(db, plan, run, live, cancellation));
            await sender.SendAsync(Queues.Executor, Review(facts, request, run, terms), cancellation);
        }
    }

    private ReviewReport Review(FleetFacts live, ReviewRequest request, RunProgress run, RunTerms terms)
    {
        // An autoscaler may remove a node as soon as its last pod has moved. That is no reason to drop it from the plan.
        var remaining = PlanStepsExtensions.Remaining(run.Moves, run.Nodes);
        var present = live.Clusters.SelectMany(cluster => cluster.Facts.OfType<NodeFact>().Select(node => new NodeRef(cluster.Name, node.Name)));
        var sources = remaining.Slots.SelectMany(slot => slot.Moves).Select(move => move.From);
        var restartsLeft = terms.MaxRestarts - run.Moves.Count(move => move is { Move.Kind: MoveKind.Restart, State: MoveState.Moved });
        remaining = remaining with { Release = [.. remaining.Release.Intersect(present.Concat(sources))] };
        var reviewed = LiveReview.Review(live, remaining, terms.Options, request.PlanId, settings.MaxMovesAtOnce, restartsLeft);

        var waiting = run.Moves.Index().Where(move => move.Item.State == MoveState.Waiting).ToDictionary(move => move.Item.Move, move => move.Index);
        var dropped = waiting.Keys.Except(reviewed.Steps.Slots.SelectMany(slot => slot.Moves));
        return new ReviewReport(request.PlanId, request.Step, [.. dropped.Select(move => waiting[move])], reviewed.Dropped)
        {
            NextMoves = [.. reviewed.Next.Select(move => waiting[move])],
            Restart = reviewed.Restart,
        };
    }
}
