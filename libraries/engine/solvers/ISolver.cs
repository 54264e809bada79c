using Restow.Contracts.Facts;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers;

internal interface ISolver
{
    /// <summary>The best plan found before the budget ends, which may be one with no move.</summary>
    SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget);
}

/// <param name="Optimal">No valid plan, of any number of slots, has a lower objective.</param>
internal sealed record SolverResult(Solution Solution, bool Optimal)
{
    /// <summary>What the spare room that was asked for takes off the saving.</summary>
    public double? CostOfSpare { get; init; }
}

/// <summary>A solved fleet, with the nodes that the plan buys among its facts.</summary>
/// <param name="LowerBound">On the cost of any plan.</param>
internal sealed record Outcome(FleetFacts Facts, Problem Problem, SolverResult Result, double LowerBound);
