using Restow.Agent.Api;
using Restow.Agent.Moves;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Rules.Mobility;

namespace Restow.Agent.Restarts;

/// <summary>
/// Waits until an evicted pod's successor has been Ready for long enough, and says where it landed. It writes nothing.
/// That of a crash-looping pod only has to get a node.
/// </summary>
internal sealed class Succession(Step step, MoveOrder order)
{
    private readonly LiveCluster _cluster = step.Cluster;
    private readonly Move _move = order.Move;
    private Successor? _placed;

    public async Task RunAsync(CancellationToken cancellation)
    {
        if (await RestartView.ReadAsync(_cluster, order, cancellation) is not { Old: not { IsDeleting: false } } first)
        {
            return;
        }

        step.Report(order, MoveOutcome.Evicted);
        var grace = TimeSpan.FromSeconds((long?)first.Old?.Metadata["deletionGracePeriodSeconds"] ?? 0);

        // A StatefulSet may start the successors of its pods one after another.
        var patience = step.Command.ReadyTimeout * (1 + first.Brief.Peers.Count);
        if (await AwaitSettledAsync(_cluster.Now + grace + patience, cancellation) is { } successor)
        {
            await (_move.CrashLooping ? Task.CompletedTask : AwaitBudgetAsync(_cluster.FactOf<PodFact>(successor), cancellation));
            step.Report(order, MoveOutcome.Moved, successor: Describe(successor));
        }
    }

    private static Successor? Describe(KubeObject? pod) => pod is null ? null : new(pod.Name, pod.NodeName());

    /// <summary>Null if the step has its outcome already.</summary>
    private async Task<KubeObject?> AwaitSettledAsync(DateTimeOffset deadline, CancellationToken cancellation)
    {
        var (settling, placeBy) = (new Settling(deadline), _cluster.Now + _cluster.Settings.SiblingTimeout);
        while (true)
        {
            var changed = _cluster.Cache.Signals.Next(_move.Namespace, _move.Workload);
            var live = await RestartView.ReadAsync(_cluster, order, cancellation);
            var (pod, now) = (live.Successor, _cluster.Now);
            if (pod is null && !live.AsksForSuccessor)
            {
                step.Report(order, MoveOutcome.Moved, $"{_move.Workload} no longer asks for it, so it has no successor.");
                return null;
            }

            if (pod?.NodeName() is not null && _move.CrashLooping)
            {
                return pod;
            }

            ReportPlaced(pod);

            // Until the old pod has stopped, it may be what keeps the new one from a node.
            placeBy = pod?.IsUnschedulable() == true && live.Old is null ? placeBy : now + _cluster.Settings.SiblingTimeout;
            settling.See(pod, live.MinReady + step.Command.Settle, now);
            var verdict = pod?.IsHopeless() == true ? "failed"
                : now >= placeBy ? "found no node"
                : settling.IsOverdue ? $"was not Ready in {step.Command.ReadyTimeout.TotalSeconds:0.#} s"
                : null;
            if (verdict is not null)
            {
                Fail(live, verdict);
                return null;
            }

            if (settling.IsSettled && (live.Old is null || now >= deadline))
            {
                return pod;
            }

            await _cluster.WaitAsync(changed, settling.NextLook, cancellation);
        }
    }

    /// <summary>The next restart can be checked for room from then on.</summary>
    private void ReportPlaced(KubeObject? successor)
    {
        if (step.IsInBatch && Describe(successor) is { Node: not null } placed && placed != _placed)
        {
            _placed = placed;
            step.Report(order, MoveOutcome.Started, successor: placed);
        }
    }

    private void Fail(RestartView live, string verdict)
    {
        var cause = live.Successor?.Trouble() ?? (live.Old is null ? $"{_move.Workload} has not made one" : "the old pod has not stopped");
        var reason = $"The successor of {_move.Namespace}/{_move.Pod} {verdict}: {cause}";
        step.Report(order, MoveOutcome.Failed, reason, Describe(live.Successor));
        step.Fail(reason);
    }

    // A budget's status lags, and the next review would drop a restart for it.
    private async Task AwaitBudgetAsync(PodFact successor, CancellationToken cancellation)
    {
        var deadline = _cluster.Now + _cluster.Settings.SiblingTimeout;
        while (RestartPins.OfBudgets(successor, await RestartView.BudgetsAsync(_cluster, successor, cancellation)) is not null && _cluster.Now < deadline)
        {
            await Task.Delay(_cluster.Poll / 4, _cluster.Time, cancellation);
        }
    }
}
