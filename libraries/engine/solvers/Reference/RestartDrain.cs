using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reference;

/// <summary>Adds to a plan, greedily, the nodes that only restarts can empty: the dearest first, and each whole or not at all.</summary>
internal static class RestartDrain
{
    public static Solution Run(Problem problem, Solution start, Budget budget)
    {
        if (!problem.HasRestarts)
        {
            return start;
        }

        var slot = new SlotFiller(problem, start);
        var (moves, restarts, surgeSlots) = (start.Moves, start.Restarts, start.SurgeSlots);
        var taking = start.Timeline.Movers.Select(start.Timeline.TargetOf).ToHashSet();
        var kept = start.Kept.OrderBy(node => problem.IsHeld(node) ? -1 : problem.PriceOf(node)).ToList();
        foreach (var node in Enumerable.Reverse(kept).ToList().Where(node => !problem.IsHeld(node) && !taking.Contains(node)).TakeWhile(_ => !budget.IsOver))
        {
            var pods = problem.MovableOn(node).Where(pod => !slot.Timeline.Moves(pod)).OrderBy(pod => pod.Restarts).ThenByDescending(pod => pod.Running.Size[ResourceTable.Cpu]).ToList();
            var added = pods.Count(pod => pod.Restarts);
            var slots = added < pods.Count ? start.SurgeSlots + 1 : surgeSlots;
            var isWithinLimits = moves + pods.Count <= problem.MaxMoves && restarts + added <= problem.MaxRestarts;
            isWithinLimits &= restarts + added <= problem.MaxSlots - slots
                || problem.Lanes.SlotsFor(slot.Timeline.Movers.Concat(pods).Where(pod => pod.Restarts)) <= problem.MaxSlots - slots;
            isWithinLimits &= problem.Book.ReleaseLimits.All(limit => !limit.Nodes.Contains(node) || limit.Nodes.Except(kept).Count() < limit.Most);
            var before = slot.Count;
            if (added > 0 && isWithinLimits && problem.PriceOf(node) > problem.Alpha * (problem.Disruption.WeightOf(pods) + slots - surgeSlots)
                && pods.TrueForAll(pod => kept.Exists(target => slot.TryMove(pod, target))))
            {
                (moves, restarts, surgeSlots) = (moves + pods.Count, restarts + added, slots);
                taking.UnionWith(pods.Select(slot.Timeline.TargetOf));
                kept.Remove(node);
            }
            else
            {
                slot.Rewind(before);
            }
        }

        return new Solution(problem, slot.Timeline);
    }
}
