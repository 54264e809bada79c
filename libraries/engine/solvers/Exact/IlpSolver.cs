using System.Globalization;
using Restow.Contracts;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Search;

namespace Restow.Solvers.Exact;

/// <summary>Exact. A short local search gives CP-SAT a plan to beat, which prunes its search and is there if time runs out.</summary>
internal sealed class IlpSolver : ISolver
{
    private const int MostPlacements = 200_000;
    private const long WarmUpForEachPlacement = 8_000;

    public SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget)
    {
        var placements = ExactSearch.Placements(problem);
        if (placements > MostPlacements)
        {
            throw new InputException(string.Create(
                CultureInfo.InvariantCulture,
                $"The fleet is too large for the ilp solver: its {problem.Movable.Length:N0} movable pods have {placements:N0} possible placements, and the limit is {MostPlacements:N0}. Use --solver auto."));
        }

        var search = new LocalSearch(problem, bounds, budget);
        search.Run(budget.Share(0.2), WarmUpForEachPlacement * placements);
        return new ExactSearch(problem, bounds).Run(search.Best, budget);
    }
}
