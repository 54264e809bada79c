using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Solvers.Problems;

/// <summary>A timeline and what it comes to. Every node that it leaves empty is released, unless its group needs it or it is spare.</summary>
internal sealed class Solution
{
    private readonly Dictionary<Pod, int> _restartSlots;

    /// <param name="timeline">Copied, so the caller may go on changing it.</param>
    /// <param name="isSpare">Says which nodes stay even if they are empty.</param>
    public Solution(Problem problem, Timeline timeline, Func<Node, bool>? isSpare = null)
    {
        Timeline = new Timeline(timeline);
        var inUse = new bool[problem.Fleet.Nodes.Count];
        HashSet<int> surgeSlots = [];
        List<Pod> restarts = [];
        foreach (var pod in problem.Fleet.Pods)
        {
            inUse[timeline.TargetOf(pod.Index)] |= pod.HoldsNode;
            Moves += timeline.Moves(pod) ? 1 : 0;
            if (timeline.Moves(pod) && pod.Restarts)
            {
                restarts.Add(pod);
            }
            else if (timeline.Moves(pod))
            {
                surgeSlots.Add(timeline.SlotOf(pod));
            }
        }

        _restartSlots = problem.Lanes.Merge(restarts);
        (Restarts, Outages, SurgeSlots) = (restarts.Count, restarts.Count(pod => pod.HasDowntime), surgeSlots.Count);
        Slots = SurgeSlots + _restartSlots.Values.Distinct().Count();
        bool Stays(Node node) => inUse[node.Index] || problem.IsHeld(node) || isSpare?.Invoke(node) == true
            || (problem.GainOf(node) < 0 && !restarts.Exists(pod => pod.Home == node));
        foreach (var limit in problem.Book.ReleaseLimits)
        {
            // No pod restarts for a node that stays.
            var empty = limit.Nodes.Where(node => !Stays(node))
                .OrderByDescending(node => node.Pods.Exists(pod => pod.Restarts && timeline.Moves(pod)))
                .ThenByDescending(problem.GainOf);
            empty.Skip(limit.Most).ToList().ForEach(node => inUse[node.Index] = true);
        }

        Bought = Array.FindAll(problem.ForSale, node => inUse[node.Index]);
        Kept = [.. problem.Billed.Where(Stays), .. Bought];
        Released = [.. problem.Billed.Except(Kept)];
        Cost = Kept.Sum(problem.PriceOf);
        Objective = problem.Terms.Sum(term => term.Total(this));
    }

    public Timeline Timeline { get; }

    /// <summary>With those that are bought.</summary>
    public Node[] Kept { get; }

    public Node[] Bought { get; }

    public Node[] Released { get; }

    public int Moves { get; }

    /// <summary>They are among the moves.</summary>
    public int Restarts { get; }

    /// <summary>The restarts that have downtime.</summary>
    public int Outages { get; }

    public int Slots { get; }

    public int SurgeSlots { get; }

    public double Cost { get; }

    public double Objective { get; }

    /// <summary>Objectives that differ by less than this differ by rounding alone.</summary>
    public static double Tolerance(double objective) => 1e-10 * objective;

    public static Solution WithoutMoves(Problem problem) => new(problem, new Timeline(problem.Fleet));

    /// <summary>The same plan in a problem that differs in its options or in what is for sale.</summary>
    /// <param name="renamed">The names that its purchases have there.</param>
    public Solution In(Problem other, IReadOnlyDictionary<NodeRef, NodeRef>? renamed = null)
    {
        Node Find(Node node) => other.Fleet.Find(renamed?.GetValueOrDefault(node.Ref) ?? node.Ref)!;
        var timeline = new Timeline(other.Fleet);
        foreach (var pod in Timeline.Movers)
        {
            var same = other.Fleet.Find(Timeline.MoveOf(pod))!;
            timeline.Move(same, Find(Timeline.TargetOf(pod)), same.Restarts ? Timeline.RestartSlotOf(same.Index) : Timeline.SlotOf(pod));
        }

        var kept = Kept.Select(Find).ToHashSet();
        return new Solution(other, timeline, isSpare: other.Book.Options.Spare == SpareRoom.None ? null : kept.Contains);
    }

    /// <summary>It releases nothing either, so it keeps every margin.</summary>
    public static Solution Unchanged(Problem problem) => new(problem, new Timeline(problem.Fleet), isSpare: _ => true);

    /// <summary>Ties go to fewer moves, then to fewer slots.</summary>
    public bool IsBetterThan(Solution other) =>
        Math.Abs(Objective - other.Objective) > Tolerance(Objective) ? Objective < other.Objective : (Moves, Slots).CompareTo((other.Moves, other.Slots)) < 0;

    public Solution OrBetter(Solution? other) => other?.IsBetterThan(this) == true ? other : this;

    /// <summary>With restarts side by side where they can be.</summary>
    public PlanSteps ToSteps()
    {
        var merged = new Timeline(Timeline);
        foreach (var (pod, slot) in _restartSlots)
        {
            merged.Move(pod, Timeline.TargetOf(pod), Timeline.RestartSlotOf(slot));
        }

        return new(merged.ToSlots(), [.. Released.Select(node => node.Ref)]) { Buy = [.. Bought.Select(node => node.Purchase!)] };
    }
}
