using Google.OrTools.LinearSolver;
using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Bounds;

/// <summary>The <see cref="Cover"/> with parts of nodes allowed. Its dual prices say what each node's room is worth to the fleet.</summary>
/// <param name="isBarred">Says which nodes for sale to leave out.</param>
internal sealed class CoverRelaxation(Problem problem, Cover cover, Func<Node, bool>? isBarred = null)
{
    private readonly Dictionary<double, Optimum> _byAlpha = [];

    /// <summary>What keeping the node is worth an hour: its room at the dual prices, and the moves that it saves.</summary>
    public double Worth(Node node, double alpha)
    {
        var duals = OptimumAt(alpha).Duals;
        return (alpha * problem.DisruptionOf(node)) + cover.Rows.Select((row, index) => duals[index] * row.ShareOf(node)).Sum();
    }

    /// <summary>How much of the node, or how many like it, the optimum has.</summary>
    public double AmountOf(Node node, double alpha) => OptimumAt(alpha).Amounts.GetValueOrDefault(node);

    /// <summary>The Lagrangian bound, which is true for any dual prices and so does not rest on the LP solver's accuracy.</summary>
    public double Bound(double alpha) =>
        cover.HeldCost
        + cover.Rows.Zip(OptimumAt(alpha).Duals, (row, dual) => dual * Math.Sign(row.Demand)).Sum()
        + cover.Candidates.Sum(node => (alpha * problem.DisruptionOf(node))
            + (CountOf(node) * Math.Min(0, problem.CostOfKeeping(node, alpha) - Worth(node, alpha))));

    private int CountOf(Node node) => node.IsForSale && isBarred?.Invoke(node) == true ? 0 : problem.CountOf(node);

    private Optimum OptimumAt(double alpha)
    {
        if (!_byAlpha.TryGetValue(alpha, out var optimum))
        {
            optimum = cover.Rows.Count == 0 ? new([], []) : Solve(alpha);
            _byAlpha[alpha] = optimum;
        }

        return optimum;
    }

    private Optimum Solve(double alpha)
    {
        using var solver = Solver.CreateSolver("GLOP");
        var rows = cover.Rows.ConvertAll(row => solver.MakeConstraint(Math.Sign(row.Demand), double.PositiveInfinity));
        var amounts = cover.Candidates.ToDictionary(node => node, node => solver.MakeNumVar(0, CountOf(node), ""));
        var objective = solver.Objective();
        foreach (var (node, kept) in amounts)
        {
            objective.SetCoefficient(kept, problem.CostOfKeeping(node, alpha) - (alpha * problem.DisruptionOf(node)));
            foreach (var (row, constraint) in cover.Rows.Zip(rows))
            {
                constraint.SetCoefficient(kept, row.ShareOf(node));
            }
        }

        objective.SetMinimization();
        return solver.Solve() == Solver.ResultStatus.OPTIMAL
            ? new(
                [.. rows.Select(row => Math.Max(0, row.DualValue()))],
                amounts.ToDictionary(each => each.Key, each => each.Value.SolutionValue()))
            : new(new double[rows.Count], []);
    }

    private sealed record Optimum(double[] Duals, Dictionary<Node, double> Amounts);
}
