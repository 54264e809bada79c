using Restow.Solvers.Bounds;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;
using Restow.Solvers.Search;

namespace Restow.Solvers;

/// <summary>The local search, which starts from the paper's heuristic, and on a small fleet a short try at a proof.</summary>
internal sealed class AutoSolver : ISolver
{
    /// <summary>Up to this many pairs of pod and target, a proof often takes under a second.</summary>
    private const int MostPlacementsForProof = 1_500;

    private const long WorkBeforeProof = 500_000;
    private const double WorkForProof = 2 * SatSolver.StepsPerUnit;

    public SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget)
    {
        var search = new LocalSearch(problem, bounds, budget);
        if (ExactSearch.Placements(problem) <= MostPlacementsForProof)
        {
            search.Run(budget.Share(0.2), WorkBeforeProof);
            var exact = new ExactSearch(problem, bounds).Run(search.Best, budget.Share(0.5), WorkForProof);
            if (exact.Optimal)
            {
                return exact;
            }

            search.Offer(exact.Solution);
        }

        search.Run(budget);
        return new(search.Best, Optimal: false);
    }
}
