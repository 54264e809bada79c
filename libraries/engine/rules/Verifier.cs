using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Purchases;
using Restow.Rules.Relations;
using Restow.Rules.Targets;

namespace Restow.Rules;

/// <summary>A fault, and the moves of which at least one must be given up to mend it.</summary>
internal sealed record Finding(Fault Fault, IReadOnlyList<Pod> Causes);

/// <summary>Replays steps against every rule. It knows nothing of how they were found.</summary>
internal static class Verifier
{
    /// <summary>Empty if the steps hold.</summary>
    public static IReadOnlyList<Fault> Check(FleetFacts fleet, PlanSteps steps, PlanningOptions options) =>
        Check(new RuleBook(fleet.With(steps.Buy), options), steps);

    public static IReadOnlyList<Fault> Check(RuleBook book, PlanSteps steps)
    {
        var (timeline, refused) = Replay(book, steps);
        return
        [
            .. ShapeFaults(steps, book.Options),
            .. RestartFaults(steps, book.Options),
            .. timeline.Movers.Where(pod => pod.Restarts).GroupBy(timeline.SlotOf).SelectMany(RestartLimits.Excesses),
            .. refused.Select(each => each.Fault),
            .. Findings(book, timeline).Select(finding => finding.Fault),
            .. ReleaseFaults(book, timeline, steps.Release).Select(each => each.Fault),
            .. PurchaseCheck.Faults(book, steps, timeline),
            .. SpareFaults(book, timeline, steps.Release.ToHashSet()),
        ];
    }

    /// <summary>The moves that are allowed by themselves, as a timeline, and those that are not.</summary>
    public static (Timeline Timeline, List<(Move Move, Fault Fault)> Refused) Replay(RuleBook book, PlanSteps steps)
    {
        var timeline = new Timeline(book.Fleet);
        List<(Move, Fault)> refused = [];
        foreach (var (index, slot) in steps.Slots.Index())
        {
            foreach (var move in slot.Moves)
            {
                var (pod, target) = (book.Fleet.Find(move), book.Fleet.Find(move.To));
                var fault = pod is null ? new Fault("UnknownPod", $"{move.Namespace}/{move.Pod} is not on {move.From.Node}")
                    : target is null ? new Fault("UnknownNode", $"{pod} cannot go to {move.To.Node}, which is not in {move.To.Cluster}")
                    : timeline.Moves(pod) ? new Fault("MovedTwice", $"{pod} moves more than once")
                    : pod.CanMove && (pod.Workload, timeline.MoveOf(pod).WorkloadKind) != (move.Workload, move.WorkloadKind)
                        ? new Fault("WrongWorkload", $"{pod} belongs to {pod.Owner}, not to {$"{move.WorkloadKind} {move.Workload}".Trim()}")
                    : (pod.CanMove ? LabelFault(move, pod) : null) ?? book.Refusal(pod, target);
                if (fault is null)
                {
                    timeline.Move(pod!, target!, index + 1);
                }
                else
                {
                    refused.Add((move, fault));
                }
            }
        }

        return (timeline, refused);
    }

    /// <summary>What the moves break between them: room, and the rules that tie pods together.</summary>
    public static IEnumerable<Finding> Findings(RuleBook book, Timeline timeline) =>
        RoomFindings(timeline, book.Options.Headroom).Concat(RuleFindings(timeline, book.Rules));

    public static IEnumerable<Finding> RoomFindings(Timeline timeline, double headroom) =>
        from arrivals in timeline.Movers.GroupBy(timeline.TargetOf)
        let shortage = Room.FirstShortage(timeline, arrivals.Key, arrivals, headroom)
        where shortage is not null
        select new Finding(
            Room.Explain(shortage, timeline.Fleet),
            [.. arrivals.Where(pod => timeline.SlotOf(pod) <= shortage.Slot && pod.ReplacementIn(arrivals.Key.Cluster)!.Size[shortage.Resource] > 0)]);

    public static IEnumerable<Finding> RuleFindings(Timeline timeline, IEnumerable<Rule> rules) =>
        from rule in rules
        from breach in rule.Pods.Where(timeline.Moves).Take(rule.IsCheckedByPod ? int.MaxValue : 1).Select(pod => rule.Check(timeline, pod)).OfType<Breach>().Distinct()
        select new Finding(rule.Explain(timeline, breach), [.. rule.Causes(timeline, breach)]);

    public static IEnumerable<(NodeRef Node, Fault Fault)> ReleaseFaults(RuleBook book, Timeline timeline, IEnumerable<NodeRef> release)
    {
        var left = book.Fleet.Pods.Where(pod => pod.HoldsNode).ToLookup(timeline.TargetOf);
        var limits = book.ReleaseLimits.SelectMany(limit => limit.Nodes, (limit, node) => (node.Ref, limit)).ToDictionary();
        var counts = book.ReleaseLimits.ToDictionary(limit => limit, _ => 0);
        foreach (var name in release)
        {
            var fault = book.Fleet.Find(name) is not { IsForSale: false } node
                ? new Fault("UnknownNode", $"{name.Node} is not in {name.Cluster}")
                : book.HoldOn(node) ?? (left[node].FirstOrDefault() is { } pod ? new Fault("NotEmpty", $"{pod} would still be on {node}") : null);
            if (fault is null or { Code: "NotEmpty" } && limits.TryGetValue(name, out var limit))
            {
                counts[limit]++;
                fault = counts[limit] > limit.Most ? limit.HoldOn(book.Fleet.Find(name)!) : fault;
            }

            if (fault is not null)
            {
                yield return (name, fault);
            }
        }
    }

    /// <summary>People approve a move by what it says of itself.</summary>
    public static Fault? LabelFault(Move move, Pod pod) =>
        (move.Kind == MoveKind.Restart) != pod.Restarts ? new("WrongKind", pod.Restarts ? $"{pod} cannot surge" : $"{pod} can surge, and needs no restart")
        : pod.Restarts && move.CrashLooping != pod.IsCrashLooping
            ? new("WrongKind", pod.IsCrashLooping ? $"{pod} has begun to crash-loop" : $"{pod} is no longer crash-looping")
        : pod.HasDowntime && !move.Downtime ? new("Downtime", $"{pod} is the only pod of {pod.Workload}, and the plan does not say that it will have none")
        : null;

    private static IEnumerable<Fault> SpareFaults(RuleBook book, Timeline timeline, HashSet<NodeRef> release) =>
        book.Options.Spare == SpareRoom.None
            ? []
            : book.Spare.Lost(timeline, node => !release.Contains(node.Ref), book.Options.Spare).Select(shortfall => shortfall.ToFault());

    private static IEnumerable<Fault> RestartFaults(PlanSteps steps, PlanningOptions options)
    {
        static bool IsRestart(Move move) => move.Kind == MoveKind.Restart;
        var restarts = steps.Slots.SelectMany(slot => slot.Moves).Where(IsRestart).ToList();
        if (restarts.Count > options.MaxRestarts)
        {
            yield return new("MaxRestarts", $"the plan has {Wording.Count(restarts.Count, "restart")}, above the limit of {options.MaxRestarts}");
        }

        if (steps.Slots.SkipWhile(slot => !slot.Moves.Any(IsRestart)).Any(slot => !slot.Moves.All(IsRestart)))
        {
            yield return new("RestartOrder", "restarts must have slots of their own, after all surges");
        }

        // Only a cordon keeps the successor off its old node.
        var released = steps.Release.ToHashSet();
        foreach (var move in restarts.Where(move => !released.Contains(move.From)))
        {
            yield return new("NeedlessRestart", $"{move.Namespace}/{move.Pod} restarts, though {move.From.Node} is not released");
        }
    }

    private static IEnumerable<Fault> ShapeFaults(PlanSteps steps, PlanningOptions options)
    {
        var moves = steps.Slots.Sum(slot => slot.Moves.Count);
        if (moves > options.MaxMoves)
        {
            yield return new("MaxMoves", $"the plan has {Wording.Count(moves, "move")}, above the limit of {options.MaxMoves}");
        }

        if (steps.Slots.Count > options.MaxSlots)
        {
            yield return new("MaxSlots", $"the plan has {Wording.Count(steps.Slots.Count, "slot")}, above the limit of {options.MaxSlots}");
        }

        if (steps.Slots.Any(slot => slot.Moves.Count == 0))
        {
            yield return new("EmptySlot", "a slot has no move");
        }

        if (steps.Release.Distinct().Count() < steps.Release.Count)
        {
            yield return new("ReleasedTwice", "a node is released more than once");
        }
    }
}
