using Restow.Contracts.Plans;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Reference;
using Restow.Solvers.Search;

namespace Restow.Solvers.Margins;

/// <summary>
/// Makes any solver leave spare room. The solver first plans without it, which is quick and shows what the room costs.
/// Nodes are then kept until the room is there, and a search that checks it at every gain wins back what it can.
/// </summary>
internal sealed class SpareSolver(ISolver inner) : ISolver
{
    private const double FirstShare = 0.5;

    public SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget)
    {
        var spare = problem.Book.Options.Spare;
        if (spare == SpareRoom.None)
        {
            return inner.Solve(problem, bounds, budget);
        }

        var free = inner.Solve(problem, bounds, budget.Share(FirstShare));
        var best = SpareNodes.Keep(problem, free.Solution, spare);
        if (inner is not PaperHeuristic && (best != free.Solution || !free.Optimal))
        {
            var search = new LocalSearch(problem, bounds, budget, start: best, keepsSpare: true);
            search.Run(budget, budget.Share(1 - FirstShare).Work ?? long.MaxValue);
            best = search.Best;
        }

        return new(best, free.Optimal && !free.Solution.IsBetterThan(best)) { CostOfSpare = Math.Max(0, best.Cost - free.Solution.Cost) };
    }
}
