using Restow.Agent.Steps;
using Restow.Contracts.Messages;

namespace Restow.Agent.Moves;

/// <summary>The source's half of a move across clusters. A move that it leaves unreported is confirmed and ordered again.</summary>
internal sealed class Retirement(Step step)
{
    private readonly LiveCluster _cluster = step.Cluster;

    public Task RunAsync(CancellationToken cancellation) => step.TakeTurnsAsync(order =>
    {
        var began = _cluster.Now - step.Command.Waited;
        return Workload.UntilAsync(_cluster, WorkloadName.Of(order.Move), workload => RetireAsync(order, workload, _cluster.Now - began, cancellation), cancellation);
    }, cancellation);

    private async ValueTask<bool> RetireAsync(MoveOrder order, Workload workload, TimeSpan waited, CancellationToken cancellation)
    {
        var old = workload.Find(order.Move.Pod);
        if (Scaling.StateOf(workload, order).State == ScalingState.None && workload.Replicas > 0)
        {
            var isConfirmed = _cluster.Now < step.Command.ConfirmedUntil;
            await (isConfirmed ? LowerAsync(order, workload, waited, cancellation) : _cluster.Api.UpdateAsync(old, PodMarks.Clear, cancellation));
            return !isConfirmed;
        }

        if (old.IsActive() && !workload.IsRollingOut && (!workload.IsScaled || workload.Own.Count > workload.Replicas))
        {
            return false;
        }

        await _cluster.Api.UpdateAsync(old, PodMarks.Clear, cancellation);
        var survived = old.IsActive();
        step.Report(order, survived ? MoveOutcome.Stayed : MoveOutcome.Moved, survived ? "One replica changed cluster, but the ReplicaSet removed another pod than this one." : null);
        return true;
    }

    private async Task LowerAsync(MoveOrder order, Workload workload, TimeSpan waited, CancellationToken cancellation)
    {
        // In a rollout the Deployment spreads a change of size over its ReplicaSets, and may take more than one Ready pod.
        if (workload.IsRollingOut ? waited < step.Command.ReadyTimeout : !workload.IsSteady && waited < _cluster.Settings.SiblingTimeout)
        {
            return;
        }

        if (workload.Find(order.Move.Pod) is { } old && old.IsActive() && !old.IsDoomed())
        {
            // The cost and the replicas reach the controller through different watches, so the cost gets a head start.
            await _cluster.Api.UpdateAsync(old, pod => PodMarks.Doom(pod, workload, step.Plan), cancellation);
            await Task.Delay(workload.Replicas > 1 ? _cluster.Settings.RetryDelay * 2 : TimeSpan.Zero, _cluster.Time, cancellation);
            return;
        }

        await Scaling.RecordAsync(step, workload, order, ScalingState.Lowered, workload.Replicas - 1, cancellation);
    }
}
