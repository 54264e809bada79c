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
            if (live is { Exists: true, Old: not { IsDeleting: false } })
            {
                step.Report(order, MoveOutcome.Evicted);
                return;
            }

            if ((live.Obstacle ?? WhyChanged(live)) is { } change)
            {
                step.Stay(order, change);
                return;
            }

            var old = _cluster.FactOf<PodFact>(live.Old!);
            var budgets = await RestartView.BudgetsAsync(_cluster, old, cancellation);
            var unsteady = WhyUnsteady(live, old, hasBudget: budgets.Count > 0);
            wholeAt = unsteady is null ? _cluster.Now : wholeAt;
            var wholeBy = wholeAt + _cluster.Settings.SiblingTimeout;
            var overdue = _cluster.Now >= wholeBy ? unsteady : null;
            if ((unsteady is null ? await WhyNotAsync(live, old, budgets, cancellation) : overdue) is { } obstacle)
            {
                step.Stay(order, obstacle);
                return;
            }

            // A pod that restarts beside this one may have taken the room, and the next review may find other.
            if (unsteady is null && PlacementCheck.CheckSuccessor(_cluster.CurrentFacts(), old, live.Brief.RoomOn, _cluster.Now) is [var fault, ..])
            {
                step.Stay(order, fault.Message, fault.Code == "NoRoom" && step.IsInBatch ? Setback.Target : Setback.Passing);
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

    private string? WhyChanged(RestartView live) =>
        live.Old is not { } old || !live.Own.Contains(old) ? $"{_move.Pod} no longer belongs to {_move.Workload}."
        : _move.CrashLooping && old.Serves() ? $"{_move.Pod} is no longer crash-looping."
        : null;

    private string? WhyUnsteady(RestartView live, PodFact old, bool hasBudget) =>
        !old.Ready && !_move.CrashLooping ? $"{_move.Pod} of {_move.Workload} is not Ready."
        : live.WhyShort(_cluster, old, hasBudget) is { } fault ? $"{_move.Pod} {fault.Message}."
        : null;

    private async Task<string?> WhyNotAsync(RestartView live, PodFact old, List<BudgetFact> budgets, CancellationToken cancellation)
    {
        if (!_move.Downtime && !_move.CrashLooping && !live.Own.Any(pod => pod != live.Old && pod.Serves() && !live.Brief.Peers.Contains(pod.Name)))
        {
            return $"{_move.Pod} is now the only pod of {_move.Workload}, and nobody has approved its downtime.";
        }

        // A budget that allows none is left to the API, which has the last word on it.
        if (RestartPins.OfBudgets(old, budgets) is { Code: RestartPins.TwoBudgets } two)
        {
            return $"{_move.Pod} {two.Message}.";
        }

        return await _cluster.Api.GetAsync(ResourceKinds.Node, null, _move.From.Node, cancellation) is { } node && Cordons.IsCordoned(node)
            ? null
            : $"{_move.From.Node} is no longer cordoned, so the successor could come back to it.";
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
