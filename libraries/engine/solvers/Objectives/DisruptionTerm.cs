using Google.OrTools.Sat;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Objectives;

/// <summary>Moves, restarts and slots.</summary>
/// <param name="alpha">What a surge or a slot costs.</param>
internal sealed class DisruptionTerm(Problem problem, double alpha) : Term
{
    public double Alpha => alpha;

    /// <summary>How many moves a restart counts as. One slot comes on top, even if it shares that.</summary>
    public double RestartWeight { get; } = problem.Book.Options.RestartWeight ?? PlanningOptions.DefaultRestartWeight;

    /// <summary>The same, for one that takes from its workload no more than a pod among several.</summary>
    public double MildRestartWeight { get; } = problem.Book.Options.RestartWeight ?? PlanningOptions.DefaultMildRestartWeight;

    public override (double Total, long Count) Largest =>
        (alpha * (WeightOf(problem.Movable) + problem.Movable.Length + 1), 2L * problem.Movable.Length);

    /// <summary>How many times α it costs to move these pods, the slots of surges aside.</summary>
    public double WeightOf(IEnumerable<Pod> pods) => pods.Sum(pod => pod.Restarts ? WeightOfRestart(pod.HasDowntime) : 1);

    /// <summary>The total in units of α, from the counts that a search keeps up to date.</summary>
    /// <param name="outages">How many of the restarts have downtime.</param>
    public double WeightOf(int moves, int restarts, int outages, int surgeSlots) =>
        moves + surgeSlots + (outages * RestartWeight) + ((restarts - outages) * MildRestartWeight);

    public override IEnumerable<(double Price, long Count)> Parts(Solution solution) =>
    [
        (alpha, solution.Moves - solution.Restarts + solution.SurgeSlots),
        (alpha * WeightOfRestart(hasDowntime: true), solution.Outages),
        (alpha * WeightOfRestart(hasDowntime: false), solution.Restarts - solution.Outages),
    ];

    // Each model has a fixed number of slots, so those are left to its caller.
    public override IEnumerable<(double Price, LinearExpr Count)> LinearForm(PlanModel model)
    {
        var placements = model.Placements;
        yield return (alpha, placements.MovesBy(placements.Last) - placements.Restarts);
        foreach (var alike in problem.Movable.Where(pod => pod.Restarts).GroupBy(pod => pod.HasDowntime))
        {
            yield return (alpha * WeightOfRestart(alike.Key), Placements.Sum(alike.Select(placements.Moves)));
        }
    }

    private double WeightOfRestart(bool hasDowntime) => 1 + (hasDowntime ? RestartWeight : MildRestartWeight);
}
