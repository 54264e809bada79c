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

    /// <summary>Up to this many, there is time to mend the preferences of a plan that was packed without them.</summary>
    private const int MostPlacementsForMending = 400_000;

    private const double PackingShare = 0.55;

    /// <summary>A packing is found with needless moves, which the mending takes back. At their full price it would be turned down.</summary>
    private const double PackingAlphaShare = 0.5;

    private const long WorkBeforeProof = 500_000;
    private const double WorkForProof = 2 * SatSolver.StepsPerUnit;

    public SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget)
    {
        var placements = ExactSearch.Placements(problem);

        // Most nodes for sale are never opened, and cost the search next to nothing.
        var isMendable = (double)placements * problem.Billed.Length <= (double)MostPlacementsForMending * problem.Priced.Length;
        if (placements > MostPlacementsForProof && isMendable && problem.Preferences.Preferences.Any(each => each.IsDeclared))
        {
            return new(PackAndMend(problem, bounds, budget), Optimal: false);
        }

        var search = new LocalSearch(problem, bounds, budget);
        if (placements <= MostPlacementsForProof)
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

    /// <summary>Preferences get in the way of a tight packing, but once that is found, swaps of like pods mend nearly all of them.</summary>
    private static Solution PackAndMend(Problem problem, LowerBounds bounds, Budget budget)
    {
        var loose = problem.WithoutWeighedPreferences().WithAlpha(problem.Alpha * PackingAlphaShare);
        var packing = new LocalSearch(loose, new LowerBounds(loose, budget.Share(0)), budget);
        packing.Run(budget.Share(PackingShare));
        var mending = new LocalSearch(problem, bounds, budget, start: new Solution(problem, packing.Best.Timeline));
        mending.Run(budget, budget.Share(1 - PackingShare).Work ?? long.MaxValue);
        return mending.Best.OrBetter(Solution.WithoutMoves(problem));
    }
}
