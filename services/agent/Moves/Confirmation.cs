using Restow.Agent.Steps;
using Restow.Contracts.Messages;

namespace Restow.Agent.Moves;

/// <summary>The target's last word before a source gives up its pods. A commit can take minutes, and a pod that arrived early in it may have died since.</summary>
internal static class Confirmation
{
    public static async Task RunAsync(Step step, CancellationToken cancellation)
    {
        var deadline = step.Cluster.Now + step.Command.ReadyTimeout;
        var workloads = step.Command.Moves.GroupBy(order => WorkloadName.Of(order.Move)).ToList();

        // The word must be true of all at once, so a round in which any had to wait is repeated.
        for (var waited = true; waited;)
        {
            waited = false;
            await Task.WhenAll(workloads.Select(moves => Workload.UntilAsync(step.Cluster, moves.Key, async workload =>
            {
                if (await HoldsAsync(step, [.. moves], workload, step.Cluster.Now >= deadline, cancellation))
                {
                    return true;
                }

                waited = true;
                return false;
            }, cancellation)));
        }
    }

    private static async Task<bool> HoldsAsync(Step step, List<MoveOrder> moves, Workload workload, bool overdue, CancellationToken cancellation)
    {
        var arrived = moves.FindAll(order => Scaling.StateOf(workload, order).State == ScalingState.Arrived);
        var reset = arrived.Find(order => workload.Replicas < Scaling.StateOf(workload, order).Replicas);
        if (reset is null && (arrived.Count == 0 || workload.IsWhole))
        {
            moves.Except(arrived).ToList().ForEach(order => Scaling.ReportWithdrawn(step, order));
            return true;
        }

        // Replicas that someone else has lowered are theirs. Otherwise a pod that does not serve is given back.
        if (reset is not null || overdue)
        {
            await Scaling.RecordAsync(step, workload, reset ?? arrived[^1], ScalingState.Withdrawn, workload.Replicas - (reset is null ? 1 : 0), cancellation);
        }

        return false;
    }
}
