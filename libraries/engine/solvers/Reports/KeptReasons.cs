using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Solvers.Objectives;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reports;

/// <summary>Why each kept node stays. Where nothing pins it, the answer comes from trying to empty it in one more slot.</summary>
internal sealed class KeptReasons
{
    private const int MostPodsNamed = 20;

    private readonly Problem _problem;
    private readonly Solution _solution;
    private readonly SlotFiller _slot;
    private readonly PodObstacles _obstacles;
    private readonly HashSet<Pod> _movable;
    private readonly HashSet<Node> _released;
    private readonly ILookup<Node, Pod> _arrivals;

    public KeptReasons(Problem problem, Solution solution)
    {
        _problem = problem;
        _solution = solution;
        _slot = new SlotFiller(problem, solution);
        _obstacles = new PodObstacles(problem, _slot, solution.Kept);
        _movable = [.. problem.Movable];
        _released = [.. solution.Released];
        _arrivals = solution.Timeline.Movers.ToLookup(solution.Timeline.TargetOf);
    }

    public IReadOnlyList<KeptReason> Of(Node node)
    {
        if (_problem.Book.HoldOn(node) is { } hold)
        {
            return [Reason(hold)];
        }

        var staying = node.Pods.FindAll(pod => pod.HoldsNode && !_solution.Timeline.Moves(pod));
        var pinned = staying.FindAll(pod => !pod.CanMove);
        List<KeptReason> reasons = [.. pinned.Take(MostPodsNamed).Select(pod => Reason(pod, pod.Pin! with { Message = $"{pod} {pod.Pin.Message}" }))];
        if (pinned.Count > MostPodsNamed)
        {
            reasons.Add(Reason(new("MorePinnedPods", $"{Wording.Count(pinned.Count - MostPodsNamed, "more pod")} cannot move either")));
        }

        if (_problem.MaxMoves > 0 && _problem.MaxSlots > 0)
        {
            var stuck = staying.Where(pod => pod.CanMove && !_movable.Contains(pod)).DistinctBy(pod => (pod.Namespace, pod.Workload)).Take(MostPodsNamed);
            reasons.AddRange(stuck.Select(pod => Reason(pod, _obstacles.Of(pod))));
        }

        return reasons.Count > 0 ? reasons : [OfUnpinned(node, staying)];
    }

    private static KeptReason Reason(Fault fault) => new(fault.Code, Remedies.Explain(fault));

    private static KeptReason Reason(Pod pod, Fault fault) => Reason(fault) with { Workload = $"{pod.Namespace}/{pod.Workload}" };

    private KeptReason OfUnpinned(Node node, List<Pod> staying)
    {
        if (_problem.Book.ReleaseLimits.FirstOrDefault(limit => limit.Nodes.Contains(node)) is { } group
            && group.Nodes.Count(_released.Contains) >= group.Most)
        {
            return Reason(group.HoldOn(node));
        }

        if (_arrivals[node].FirstOrDefault() is { } arrival)
        {
            var others = _arrivals[node].Count() - 1;
            return Reason(new("Target", $"it takes {arrival}{(others > 0 ? $" and {Wording.Count(others, "other pod")}" : "")} in this plan"));
        }

        var (restarts, disruption) = (staying.Count(pod => pod.Restarts), _problem.Disruption.WeightOf(staying));
        var (pods, surgeSlots) = ($"its {Wording.Count(staying.Count, "pod")}{(restarts > 0 ? $", with {Wording.Count(restarts, "restart")}," : "")}", restarts < staying.Count ? 1 : 0);
        var tooDear = new Fault("NotWorthIt", $"moving {pods} costs more than it saves");
        if (_problem.PriceOf(node) == 0)
        {
            return Reason(tooDear with { Message = "it costs nothing, so releasing it saves nothing", Remedy = "a price above 0 would change that" });
        }

        if (_problem.GainOf(node) <= _problem.Alpha * disruption)
        {
            return Reason(tooDear);
        }

        var restartSlots = _problem.Lanes.SlotsFor(_solution.Timeline.Movers.Concat(staying).Where(pod => pod.Restarts));
        Fault Over(string code, string doing, int limit, string noun) => new(code, $"{doing} would exceed the limit of {Wording.Count(limit, noun)}");
        var cause =
            _solution.Moves + staying.Count > _problem.MaxMoves ? Over("MaxMoves", $"moving {pods}", _problem.MaxMoves, "move")
            : _solution.Restarts + restarts > _problem.MaxRestarts ? Over("MaxRestarts", "emptying it", _problem.MaxRestarts, "restart")
            : _solution.SurgeSlots + surgeSlots + restartSlots > _problem.MaxSlots ? Over("MaxSlots", "emptying it", _problem.MaxSlots, "slot")
            : _problem.GainOf(node) <= _problem.Alpha * (disruption + surgeSlots) ? tooDear
            : new("NotFound", "its pods could move, but the solver ended before it found that");
        return FirstObstacle(node, staying) ?? Reason(cause);
    }

    private KeptReason? FirstObstacle(Node node, List<Pod> pods)
    {
        KeptReason? reason = null;
        foreach (var pod in pods.OrderBy(pod => pod.Restarts).ThenByDescending(pod => pod.Running.Size[ResourceTable.Cpu]))
        {
            if (!_obstacles.TryMove(pod))
            {
                var fault = _obstacles.Of(pod);
                reason = Reason(pod, _slot.Count == 0 ? fault : fault with { Message = $"with {Wording.Count(_slot.Count, "other pod")} of this node moved, {fault.Message}" });
                break;
            }
        }

        reason ??= LostMargin(node, pods);
        _slot.Rewind(0);
        return reason;
    }

    /// <summary>While the node's pods are in the open slot.</summary>
    private KeptReason? LostMargin(Node node, List<Pod> pods)
    {
        var (book, term) = (_problem.Book, _problem.Preferences);
        if (book.Options.Spare != SpareRoom.None)
        {
            var state = book.Spare.After(node.Cluster, _slot.Timeline, other => other != node && !_released.Contains(other));
            if (book.Spare.Lost(state, book.Options.Spare).FirstOrDefault()?.ToFault() is { } fault)
            {
                return Reason(fault with { Message = $"it is the spare room that --spare asks for: without it, {fault.Message}" });
            }
        }

        var harmed = pods.SelectMany(pod => term.Of(pod.Index)).Distinct().Select(index => term.Preferences[index])
            .Select(preference => (Preference: preference, Harm: preference.Harm(_slot.Timeline) - preference.Harm(_solution.Timeline)))
            .Where(each => each.Harm > 0)
            .ToList();
        var cost = harmed.Sum(each => term.Unit * PreferenceTerm.WeightOf(each.Preference) * each.Harm);
        return cost > 0 && _problem.PriceOf(node) <= cost + (_problem.Alpha * (_problem.Disruption.WeightOf(pods) + 1))
            ? Reason(new("NotWorthIt", $"{harmed[0].Preference}, and breaking that costs more than this node saves")
            {
                Remedy = "--preferences ignore would free it",
            })
            : null;
    }
}
