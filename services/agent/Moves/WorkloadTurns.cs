using Restow.Agent.Steps;
using Restow.Contracts.Messages;

namespace Restow.Agent.Moves;

internal static class WorkloadTurns
{
    /// <summary>
    /// Workloads go side by side, but the moves of one take turns, so that its ReplicaSet never has more than one
    /// pod to choose. Outside a batch it returns once the pods that they pushed out have stopped, as the next slot may need their room.
    /// </summary>
    public static Task TakeTurnsAsync(this Step step, Func<MoveOrder, Task> carryOut, CancellationToken cancellation) =>
        Task.WhenAll(step.Command.Moves.GroupBy(order => WorkloadName.Of(order.Move)).Select(async moves =>
        {
            using var turn = await step.Bench.Workloads.TakeAsync(moves.Key, cancellation);
            foreach (var order in moves)
            {
                await carryOut(order);
            }

            if (!step.IsInBatch)
            {
                await AwaitStoppedAsync(step.Cluster, step.Plan, moves.Key, step.Command.ReadyTimeout, cancellation);
            }
        }));

    /// <summary>A pod on a lost node, or one with a finalizer, may never stop. The next review then counts its room.</summary>
    public static Task AwaitStoppedAsync(LiveCluster cluster, Guid plan, WorkloadName workload, TimeSpan atMost, CancellationToken cancellation)
    {
        var deadline = cluster.Now + atMost;
        return Workload.UntilAsync(cluster, workload,
            live => new(cluster.Now >= deadline || !live.Pods.Any(pod => pod.IsDeleting && pod.Label(Marks.Plan) == plan.ToString())), cancellation);
    }
}
