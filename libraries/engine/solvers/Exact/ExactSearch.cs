using Google.OrTools.Sat;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Exact;

/// <summary>
/// Solves for plans of 1, 2, 3… slots. Before each, a relaxation asks whether a plan of that many slots or more could beat the best so far;
/// when none can, the best is optimal for any number of slots.
/// </summary>
internal sealed class ExactSearch(Problem problem, LowerBounds bounds)
{
    /// <summary>Pure propagation is quickest on a tight packing, and the linear relaxation on a large loose one.</summary>
    private const string TwoThreads = "num_workers:2 num_full_subsolvers:2 subsolvers:'no_lp' subsolvers:'max_lp'";

    /// <summary>For runs that must repeat.</summary>
    private const string OneThread = "num_workers:1 linearization_level:0";

    private readonly Money _money = new(problem);

    /// <summary>The number of pairs of pod and target, which is about the number of variables for each slot.</summary>
    public static long Placements(Problem problem) => problem.Movable.Sum(pod => (long)problem.ReachOf(pod).Nodes.Length);

    /// <param name="best">A valid plan to beat.</param>
    /// <param name="mostWork">Within the budget's own limit.</param>
    public SolverResult Run(Solution best, Budget budget, double mostWork = double.PositiveInfinity)
    {
        using var solver = new SatSolver();
        var work = Math.Min(mostWork, budget.Work ?? double.PositiveInfinity);
        var scratch = new Timeline(problem.Fleet);
        var targets = problem.Movable.ToDictionary(pod => pod, pod => problem.ReachOf(pod).Nodes.Select(node => problem.Fleet.Nodes[node]).Where(node => problem.CanEverGo(pod, node, scratch)).ToArray());
        best = best.OrBetter(Solution.WithoutMoves(problem));

        // No plan of the slots in hand, or more, has a lower cost of nodes and moves than this.
        var floor = 0L;
        if (problem.HasRestarts && !SolveExactly(slots: 0))
        {
            return new(best, Optimal: false);
        }

        for (var slots = 1; slots <= Math.Min(problem.MaxSlots, problem.Movable.Count(pod => !pod.Restarts)); slots++)
        {
            (var status, _, floor) = Solve(slots, isOpenEnded: true, floor);
            if (status is not (CpSolverStatus.Optimal or CpSolverStatus.Feasible) || !SolveExactly(slots))
            {
                return new(best, Optimal: status == CpSolverStatus.Infeasible);
            }
        }

        return new(best, Optimal: true);

        // True once no plan with this many slots of surges can beat the best.
        bool SolveExactly(int slots)
        {
            // After an optimum, one more solve looks for its equal with fewer moves.
            for (var exactFloor = floor; ;)
            {
                (var status, var found, exactFloor) = Solve(slots, isOpenEnded: false, exactFloor);

                // The model has all restarts at once. One by one they may not hold, or take too many slots, and then there is no proof.
                if (found is { Restarts: > 0 } && (found.Slots > problem.MaxSlots || Verifier.Findings(problem.Book, found.Timeline).Any()))
                {
                    return false;
                }

                var isBetter = found?.IsBetterThan(best) == true;
                best = best.OrBetter(found);
                if (status != CpSolverStatus.Optimal || !isBetter)
                {
                    return status is CpSolverStatus.Optimal or CpSolverStatus.Infeasible;
                }
            }
        }

        (CpSolverStatus Status, Solution? Found, long Lowest) Solve(int slots, bool isOpenEnded, long floor)
        {
            var ceiling = _money.Units(best) - (_money.Units(problem.Alpha) * slots);
            if (ceiling < floor)
            {
                return (CpSolverStatus.Infeasible, null, floor);
            }

            if (budget.IsOver || solver.WorkDone >= work || PlanModel.TryBuild(problem, targets, slots, isOpenEnded, budget) is not { } model)
            {
                return (CpSolverStatus.Unknown, null, floor);
            }

            model.Minimize(_money, bounds.Cover, floor, ceiling, mostMovesOnTie: slots < best.SurgeSlots ? best.Moves : best.Moves - 1);

            // Of a relaxation it is enough to know that it has a solution.
            var parameters = $"{(budget.Work is null ? TwoThreads : OneThread)} stop_after_first_solution:{(isOpenEnded ? "true" : "false")}";
            var status = solver.Solve(model.Placements.Model, budget, work - solver.WorkDone, parameters);
            return status is CpSolverStatus.Optimal or CpSolverStatus.Feasible
                ? (status, isOpenEnded ? null : new Solution(problem, model.Placements.Read(solver)), Math.Max(floor, model.BoundOf(solver)))
                : (status, null, floor);
        }
    }
}
