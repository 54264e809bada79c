using Restow.Agent.Api;
using Restow.Agent.Moves;
using Restow.Agent.Nodes;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;
using Restow.Rules;
using Restow.Rules.Mobility;

namespace Restow.Agent.Restarts;

/// <summary>Asks the Eviction API for one pod until it has gone. Each try rests on a new look, and the pod is never deleted.</summary>
internal sealed class Eviction(Step step, MoveOrder order)
{
    private readonly LiveCluster _cluster = step.Cluster;
    private readonly Move _move = order.Move;
    private int _tries;

    public async Task RunAsync(CancellationToken cancellation)
    {
        var (deadline, wholeAt) = (_cluster.Now + step.Command.ReadyTimeout, _cluster.Now);
        while (true)
        {
            var changed = _cluster.Cache.Signals.Next(_move.Namespace, _move.Workload);
            var live = await RestartView.ReadAsync(_cluster, order, cancellation);
            if (live is { Owner: not null, Old: not { IsDeleting: false } })
            {
                step.Report(order, MoveOutcome.Evicted);
                return;
            }

            var unsteady = WhyUnsteady(live);
            wholeAt = unsteady is null ? _cluster.Now : wholeAt;
            var wholeBy = wholeAt + _cluster.Settings.SiblingTimeout;
            var overdue = _cluster.Now >= wholeBy ? unsteady : null;
            var obstacle = live.Obstacle ?? (unsteady is null ? await WhyNotAsync(live, cancellation) : overdue);
            if (obstacle is not null)
            {
                step.Report(order, MoveOutcome.Stayed, obstacle);
                return;
            }

            if (_tries > 0 && _cluster.Now >= deadline)
            {
                step.Fail(order, $"{_move.Namespace}/{_move.Pod} could not be evicted in {step.Command.ReadyTimeout.TotalSeconds:0.#} s: {step.Obstacle ?? "the cluster has not removed it."}");
                return;
            }

            await (unsteady is null ? TryEvictAsync(live.Old!, deadline, cancellation) : _cluster.WaitAsync(changed, wholeBy, cancellation));
        }
    }

    private string? WhyUnsteady(RestartView live) =>
        live.Own.FirstOrDefault(pod => !pod.Serves()) is { } unready ? $"{unready.Name} of {_move.Workload} is not Ready."
        : live.Own.Count != live.Replicas ? $"{_move.Workload} has {Wording.Count(live.Own.Count, "pod")} and asks for {live.Replicas}."
        : null;

    private async Task<string?> WhyNotAsync(RestartView live, CancellationToken cancellation)
    {
        if (live.Old is not { } old || !live.Own.Contains(old))
        {
            return $"{_move.Pod} no longer belongs to {_move.Workload}.";
        }

        if (live.Own.Count == 1 && !_move.Downtime)
        {
            return $"{_move.Pod} is now the only pod of {_move.Workload}, and nobody has approved its downtime.";
        }

        // A budget that allows none is left to the API, which has the last word on it.
        if (await RestartView.BudgetFaultAsync(_cluster, old, cancellation) is { Code: RestartPins.TwoBudgets } budgets)
        {
            return $"{_move.Pod} {budgets.Message}.";
        }

        if (await _cluster.Api.GetAsync(ResourceKinds.Node, null, _move.From.Node, cancellation) is not { } node || !Cordons.IsCordoned(node))
        {
            return $"{_move.From.Node} is no longer cordoned, so the successor could come back to it.";
        }

        return PlacementCheck.CheckSuccessor(_cluster.CurrentFacts(), _cluster.FactOf<PodFact>(old), live.Brief.RoomOn, _cluster.Now) is [var fault, ..] ? fault.Message : null;
    }

    private async Task TryEvictAsync(KubeObject pod, DateTimeOffset deadline, CancellationToken cancellation)
    {
        try
        {
            // A pod can outlast a request that was not refused, after a conflict or a webhook's own plans.
            var pause = _tries++ > 0 ? _cluster.Settings.RetryDelay : TimeSpan.Zero;
            await _cluster.Api.EvictAsync(pod, cancellation);
            step.Obstacle = null;
            await Task.Delay(pause, _cluster.Time, cancellation);
        }
        catch (ClusterException refusal) when (refusal.IsTransient)
        {
            step.Obstacle = refusal.Message;
            var pause = refusal.RetryAfter > _cluster.Poll ? refusal.RetryAfter.Value : _cluster.Poll;
            await Task.Delay(TimeSpan.FromTicks(Math.Clamp((deadline - _cluster.Now).Ticks, 0, pause.Ticks)), _cluster.Time, cancellation);
        }
    }
}
