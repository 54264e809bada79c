using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Solvers.Bounds;
using Restow.Solvers.Margins;
using Restow.Solvers.Problems;
using Restow.Solvers.Reference;

namespace Restow.Solvers.Reports;

/// <summary>Says what allowing restarts would add to a plan, by making and verifying one that does.</summary>
internal static class RestartOffers
{
    /// <summary>The share of the time limit that the second plan gets.</summary>
    public const double Share = 0.2;

    /// <summary>Whether some node is held by nothing but pods that cannot surge.</summary>
    public static bool MayExist(Problem problem) =>
        problem.Book.Options is { AllowRestarts: false, MaxRestarts: not 0 }
        && problem.Billed.Any(node => problem.Book.HoldOn(node) is null
            && node.Pods.FindAll(pod => pod.HoldsNode && !pod.CanMove) is [_, ..] pinned && pinned.TrueForAll(pod => !pod.Restarts && Pins.NeedsRestart(pod)));

    public static RestartOffer? Find(FleetFacts fleet, Problem without, Solution plan, CancellationToken cancellation)
    {
        var options = without.Book.Options with { AllowRestarts = true };
        var problem = new Problem(new RuleBook(fleet, options)).WithAlpha(without.Alpha);
        if (!problem.HasRestarts)
        {
            return null;
        }

        // The same facts give the same numbers to pods and nodes.
        var timeline = new Timeline(problem.Fleet);
        foreach (var pod in plan.Timeline.Movers)
        {
            timeline.Set(pod.Index, plan.Timeline.TargetOf(pod.Index), plan.Timeline.SlotOf(pod));
        }

        var budget = new Budget(options, cancellation).Share(Share);
        var extended = RestartDrain.Run(problem, new Solution(problem, timeline), budget.Share(0.5));
        var best = extended.OrBetter(new AutoSolver().Solve(problem, new LowerBounds(problem, budget.Share(0.2)), budget).Solution);
        best = SpareNodes.Keep(problem, best, options.Spare);
        var (steps, saving) = (best.ToSteps(), Math.Round(plan.Cost - best.Cost, 9));
        var workloads = RestartedWorkload.In(steps.Slots).Except(RestartedWorkload.In(plan.ToSteps().Slots)).ToList();
        return saving > 0 && workloads.Count > 0 && Verifier.Check(problem.Book, steps) is [] ? new RestartOffer(saving, workloads) : null;
    }
}
