using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Solvers.Problems;

/// <summary>A timeline and what it comes to. Every node that it leaves empty is released, unless its group needs it or it is spare.</summary>
internal sealed class Solution
{
    /// <param name="timeline">Copied, so the caller may go on changing it.</param>
    /// <param name="isSpare">Says which nodes stay even if they are empty.</param>
    public Solution(Problem problem, Timeline timeline, Func<Node, bool>? isSpare = null)
    {
        Timeline = new Timeline(timeline);
        var inUse = new bool[problem.Fleet.Nodes.Count];
        HashSet<int> slots = [];
        foreach (var pod in problem.Fleet.Pods)
        {
            inUse[timeline.TargetOf(pod.Index)] |= pod.HoldsNode;
            if (timeline.Moves(pod))
            {
                Moves++;
                Restarts += pod.Restarts ? 1 : 0;
                slots.Add(timeline.SlotOf(pod));
            }
        }

        Slots = slots.Count;
        bool Stays(Node node) => inUse[node.Index] || problem.IsHeld(node) || isSpare?.Invoke(node) == true;
        foreach (var limit in problem.Book.ReleaseLimits)
        {
            // No pod restarts for a node that stays.
            var empty = limit.Nodes.Where(node => !Stays(node))
                .OrderByDescending(node => node.Pods.Exists(pod => pod.Restarts && timeline.Moves(pod)))
                .ThenByDescending(problem.PriceOf);
            empty.Skip(limit.Most).ToList().ForEach(node => inUse[node.Index] = true);
        }

        Kept = Array.FindAll(problem.Billed, Stays);
        Released = [.. problem.Billed.Except(Kept)];
        Cost = Kept.Sum(problem.PriceOf);
        Objective = problem.Terms.Sum(term => term.Total(this));
    }

    public Timeline Timeline { get; }

    public Node[] Kept { get; }

    public Node[] Released { get; }

    public int Moves { get; }

    /// <summary>They are among the moves, and each has one of the slots.</summary>
    public int Restarts { get; }

    public int Slots { get; }

    public int SurgeSlots => Slots - Restarts;

    public double Cost { get; }

    public double Objective { get; }

    /// <summary>Objectives that differ by less than this differ by rounding alone.</summary>
    public static double Tolerance(double objective) => 1e-10 * objective;

    public static Solution WithoutMoves(Problem problem) => new(problem, new Timeline(problem.Fleet));

    /// <summary>It releases nothing either, so it keeps every margin.</summary>
    public static Solution Unchanged(Problem problem) => new(problem, new Timeline(problem.Fleet), isSpare: _ => true);

    /// <summary>Ties go to fewer moves, then to fewer slots.</summary>
    public bool IsBetterThan(Solution other) =>
        Math.Abs(Objective - other.Objective) > Tolerance(Objective) ? Objective < other.Objective : (Moves, Slots).CompareTo((other.Moves, other.Slots)) < 0;

    public Solution OrBetter(Solution? other) => other?.IsBetterThan(this) == true ? other : this;

    public PlanSteps ToSteps() => new(Timeline.ToSlots(), [.. Released.Select(node => node.Ref)]);
}
