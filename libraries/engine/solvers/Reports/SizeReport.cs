using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reports;

internal static class SizeReport
{
    public static PlanSizes Of(Problem problem, Solution solution) => new(
        [.. problem.Priced.Select(node => new NodeSize(
            node.Cluster.Name, node.Name, AmountOf(node.Allocatable), Amount.Sum(node.Pods.Select(pod => AmountOf(pod.Running.Size)))))],
        [.. solution.Timeline.Movers.Select(pod => new MoveSize(
            pod.Home.Cluster.Name, pod.Namespace, pod.Name, AmountOf(pod.Running.Size), AmountOf(pod.ReplacementIn(solution.Timeline.TargetOf(pod).Cluster)!.Size)))]);

    private static Amount AmountOf(long[] size) => new(size[ResourceTable.Cpu], size[ResourceTable.Memory]);
}
