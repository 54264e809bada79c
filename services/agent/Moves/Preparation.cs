using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;
using Restow.Rules.Mobility;

namespace Restow.Agent.Moves;

/// <summary>A cluster's vote on a cohort: every move that starts or ends here can commit now. No old pod goes until all clusters have said so.</summary>
internal sealed class Preparation(Step step)
{
    private readonly LiveCluster _cluster = step.Cluster;

    public static string? WhyNotOld(MoveOrder order, Workload workload) =>
        workload.Find(order.Move.Pod) is { } old && workload.Own.Contains(old) && old.NodeName() == order.Move.From.Node ? null : $"{order.Move.Pod} has gone.";

    /// <summary>Null if the replacement serves. One that has stopped serving is a failure; one that was taken away is not.</summary>
    public static string? WhyNotReplacement(Step step, MoveOrder order, Workload workload)
    {
        var move = order.Move;
        if (workload.Find(order.Replacement) is not { IsDeleting: false } replacement)
        {
            return workload.Obstacle ?? $"Its replacement on {move.To.Node} was removed by something else.";
        }

        if (replacement.Serves())
        {
            return workload.ObstacleFor(replacement);
        }

        var reason = $"The replacement of {move.Namespace}/{move.Pod} on {move.To.Node} is no longer Ready: {replacement.Trouble()}";
        step.Fail(order, reason);
        return reason;
    }

    public async Task RunAsync(CancellationToken cancellation)
    {
        // Nothing else acts on the vote for a lone move, and its commit makes each of these checks itself.
        if (step is { IsInBatch: true, Command: { SpansClusters: false, Moves: [{ Move.ChangesCluster: false }] } })
        {
            return;
        }

        // All are read again after a wait, since the vote must be true of every move at once.
        var deadline = _cluster.Now + _cluster.Settings.SiblingTimeout;
        while (true)
        {
            var moves = await Task.WhenAll(step.Command.Moves.Select(async order => (Order: order, Workload: await Workload.ReadAsync(_cluster, order.Move, cancellation))));
            var overdue = _cluster.Now >= deadline;
            var refused = moves.Select(move => (move.Order, Reason: Obstacle(move.Order, move.Workload) ?? (overdue && !move.Workload.IsSteadyFor(move.Order.Move) ? move.Workload.WhyUnsteady : null)))
                .Where(move => move.Reason is not null).ToList();
            refused.ForEach(move => step.Report(move.Order, MoveOutcome.Stayed, move.Reason));
            if (refused.Count > 0)
            {
                return;
            }

            if (Array.Find(moves, move => !move.Workload.IsSteadyFor(move.Order.Move)).Order is not { Move: var unsteady })
            {
                var leaving = moves.Select(move => move.Order).Where(order => !EndsHere(order)).GroupBy(order => order.Move.Namespace);
                await Task.WhenAll(leaving.Select(orders => CheckBudgetsAsync(orders.Key, [.. orders], cancellation)));
                await Task.WhenAll(moves.Where(move => EndsHere(move.Order)).Select(move => PromiseAsync(move.Order, move.Workload, cancellation)));
                return;
            }

            await Workload.UntilAsync(_cluster, WorkloadName.Of(unsteady),
                workload => new(workload.IsSteadyFor(unsteady) || workload.Obstacle is not null || _cluster.Now >= deadline), cancellation);
        }
    }

    private bool EndsHere(MoveOrder order) => order.Move.To.Cluster == _cluster.Name;

    private string? Obstacle(MoveOrder order, Workload workload) =>
        (EndsHere(order) ? WhyNotReplacement(step, order, workload) : workload.Obstacle)
        ?? (order.Move.From.Cluster == _cluster.Name ? WhyNotOld(order, workload) : null);

    /// <summary>A pod that changes cluster is never evicted, so Kubernetes does not ask its budget.</summary>
    private async Task CheckBudgetsAsync(string space, List<MoveOrder> leaving, CancellationToken cancellation)
    {
        var budgets = await _cluster.Api.ListAsync(ResourceKinds.Budget, space, labels: null, fields: null, cancellation);
        var listed = budgets.Count == 0 ? [] : await _cluster.Api.ListAsync(ResourceKinds.Pod, space, labels: null, fields: null, cancellation);
        var pods = listed.ConvertAll(_cluster.FactOf<PodFact>);
        var going = pods.FindAll(pod => leaving.Exists(order => order.Move.Pod == pod.Name));
        if (DepartureBudgets.Check(budgets.Select(_cluster.FactOf<BudgetFact>), pods, going) is { } fault)
        {
            leaving.ForEach(order => step.Stay(order, fault.Message));
        }
    }

    private async Task PromiseAsync(MoveOrder order, Workload workload, CancellationToken cancellation)
    {
        if (await Targets.WhyClosedAsync(_cluster, order.Move.To.Node, cancellation) is { } closed)
        {
            step.Stay(order, closed, Setback.Target);
        }
        else if (step.Command.SpansClusters)
        {
            await HoldAsync(order, workload, cancellation);
        }
    }

    private async Task HoldAsync(MoveOrder order, Workload workload, CancellationToken cancellation)
    {
        var held = await _cluster.Api.UpdateAsync(workload.Find(order.Replacement), _ => new Patch().Annotation(Marks.Held, "true"), cancellation);
        if (!held.Serves())
        {
            step.Report(order, MoveOutcome.Stayed, $"Its replacement on {order.Move.To.Node} stopped serving.");
        }
    }
}
