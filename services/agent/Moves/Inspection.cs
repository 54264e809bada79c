using Restow.Agent.Steps;
using Restow.Contracts.Messages;

namespace Restow.Agent.Moves;

/// <summary>Before another cluster removes a replacement: has the workload all its Ready pods here?</summary>
internal static class Inspection
{
    public static Task RunAsync(Step step, CancellationToken cancellation)
    {
        var began = step.Cluster.Now;
        var workloads = step.Command.Moves.GroupBy(order => WorkloadName.Of(order.Move));
        return Task.WhenAll(workloads.Select(moves => Workload.UntilAsync(
            step.Cluster, moves.Key, workload => new(Judge(step, moves, workload, step.Cluster.Now - began)), cancellation)));
    }

    private static bool Judge(Step step, IEnumerable<MoveOrder> moves, Workload workload, TimeSpan waited)
    {
        var patience = workload.IsRollingOut ? step.Command.ReadyTimeout : step.Cluster.Settings.SiblingTimeout;
        if (!workload.IsWhole && !step.Command.AtOnce && waited < patience)
        {
            return false;
        }

        foreach (var order in moves.OrderBy(order => workload.Find(order.Move.Pod).Serves()).Take(workload.Replicas - workload.Serving))
        {
            var cause = workload.Find(order.Move.Pod).Serves() ? $"{order.Move.Workload} was short of a Ready pod" : "The old pod had stopped serving";
            step.Report(order, MoveOutcome.Needed, $"{cause}, so its replacement was kept.");
        }

        return true;
    }
}
