using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reports;

/// <summary>Why each kept node stays. Where nothing pins it, the answer comes from trying to empty it in one more slot.</summary>
internal sealed class KeptReasons
{
    private const int MostPodsNamed = 20;

    private readonly Problem problem;
    private readonly Solution solution;
    private readonly SlotFiller slot;
    private readonly PodObstacles obstacles;
    private readonly HashSet<Pod> movable;
    private readonly ILookup<Node, Pod> arrivals;

    public KeptReasons(Problem problem, Solution solution)
    {
        this.problem = problem;
        this.solution = solution;
        slot = new SlotFiller(problem, solution);
        obstacles = new PodObstacles(problem, slot, solution.Kept);
        movable = [.. problem.Movable];
        arrivals = solution.Timeline.Movers.ToLookup(solution.Timeline.TargetOf);
    }

    public IReadOnlyList<KeptReason> Of(Node node)
    {
        if (problem.Book.HoldOn(node) is { } hold)
        {
            return [new(hold.Code, hold.Message)];
        }

        var staying = node.Pods.FindAll(pod => pod.HoldsNode && !solution.Timeline.Moves(pod));
        var pinned = staying.FindAll(pod => !pod.CanMove);
        List<KeptReason> reasons = [.. pinned.Take(MostPodsNamed).Select(pod => Reason(pod, pod.Pin! with { Message = $"{pod} {pod.Pin.Message}" }))];
        if (pinned.Count > MostPodsNamed)
        {
            reasons.Add(new("MorePinnedPods", $"{Wording.Count(pinned.Count - MostPodsNamed, "more pod")} cannot move either"));
        }

        if (problem.MaxMoves > 0 && problem.MaxSlots > 0)
        {
            var stuck = staying.Where(pod => pod.CanMove && !movable.Contains(pod)).DistinctBy(pod => (pod.Namespace, pod.Workload)).Take(MostPodsNamed);
            reasons.AddRange(stuck.Select(pod => Reason(pod, obstacles.Of(pod))));
        }

        return reasons.Count > 0 ? reasons : [OfUnpinned(node, staying)];
    }

    private static KeptReason Reason(Pod pod, Fault fault) => new(fault.Code, fault.Message, $"{pod.Namespace}/{pod.Workload}");

    private KeptReason OfUnpinned(Node node, List<Pod> staying)
    {
        if (arrivals[node].FirstOrDefault() is { } arrival)
        {
            var others = arrivals[node].Count() - 1;
            return new("Target", $"it takes {arrival}{(others > 0 ? $" and {Wording.Count(others, "other pod")}" : "")} in this plan");
        }

        var tooDear = new KeptReason("NotWorthIt", $"moving its {Wording.Count(staying.Count, "pod")} costs more than it saves");
        if (problem.PriceOf(node) <= problem.Alpha * staying.Count)
        {
            return problem.PriceOf(node) == 0 ? tooDear with { Message = "it costs nothing, so releasing it saves nothing" } : tooDear;
        }

        var overLimit =
            solution.Moves + staying.Count > problem.MaxMoves ? new KeptReason("MaxMoves", $"moving its {Wording.Count(staying.Count, "pod")} would exceed the limit of {Wording.Count(problem.MaxMoves, "move")}")
            : solution.Slots >= problem.MaxSlots ? new KeptReason("MaxSlots", $"emptying it would exceed the limit of {Wording.Count(problem.MaxSlots, "slot")}")
            : null;
        return FirstObstacle(staying) ?? overLimit
            ?? (problem.PriceOf(node) <= problem.Alpha * (staying.Count + 1) ? tooDear : new("NotFound", "its pods could move, but the solver ended before it found that; try --solver auto or a longer --time-limit"));
    }

    private KeptReason? FirstObstacle(List<Pod> pods)
    {
        KeptReason? reason = null;
        foreach (var pod in pods.OrderByDescending(pod => pod.Running.Size[ResourceTable.Cpu]))
        {
            if (!obstacles.TryMove(pod))
            {
                var fault = obstacles.Of(pod);
                reason = Reason(pod, slot.Count == 0 ? fault : fault with { Message = $"with {Wording.Count(slot.Count, "other pod")} of this node moved, {fault.Message}" });
                break;
            }
        }

        slot.Rewind(0);
        return reason;
    }
}
