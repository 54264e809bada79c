using Google.OrTools.Sat;
using Restow.Rules.Fleets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Bounds;

/// <summary>What no valid plan can go below: the cheapest choice of whole nodes that meets the <see cref="Cover"/>.</summary>
internal sealed class LowerBounds
{
    private const double WorkForEach = 0.1 * SatSolver.StepsPerUnit;

    private readonly Problem _problem;
    private readonly Money _money;

    public LowerBounds(Problem problem, Budget budget)
    {
        _problem = problem;
        _money = new Money(problem);
        Cover = new Cover(problem);
        Relaxation = new CoverRelaxation(problem, Cover);
        Cost = Cheapest(0, budget);

        // A plan has either no move, or a slot. A restart's own is counted with it.
        Objective = Math.Min(Solution.WithoutMoves(problem).Objective, (problem.Alpha > 0 ? Cheapest(problem.Alpha, budget) : Cost) + (problem.HasRestarts ? 0 : problem.Alpha));
    }

    public Cover Cover { get; }

    public CoverRelaxation Relaxation { get; }

    public double Cost { get; }

    public double Objective { get; }

    public bool Proves(Solution solution) => solution.Objective <= Objective + _money.Error;

    /// <param name="alpha">What each pod of a released node costs.</param>
    private double Cheapest(double alpha, Budget budget)
    {
        var fractional = Relaxation.Bound(alpha);
        if (Cover.Rows.Count == 0 || budget.IsOver)
        {
            return fractional;
        }

        // Nodes that are alike share one variable, which removes most of the symmetry.
        var model = new CpModel();
        var kinds = Cover.Candidates.GroupBy(node => $"{Keeping(node) - Releasing(node)} {string.Join(' ', Cover.Rows.Select(row => row.Supply[node.Index]))}")
            .Select(nodes => (Node: nodes.First(), Kept: model.NewIntVar(0, nodes.Sum(_problem.CountOf), ""))).ToList();
        foreach (var row in Cover.Rows)
        {
            model.Add(LinearExpr.WeightedSum(kinds.Select(kind => kind.Kept), kinds.Select(kind => row.Supply[kind.Node.Index])) >= row.Demand);
        }

        model.Minimize(LinearExpr.WeightedSum(kinds.Select(kind => kind.Kept), kinds.Select(kind => Keeping(kind.Node) - Releasing(kind.Node))));
        using var solver = new SatSolver();
        return solver.Solve(model, budget, WorkForEach, "num_workers:1 linearization_level:2 cp_model_probing_level:0 symmetry_level:0") is CpSolverStatus.Optimal or CpSolverStatus.Feasible
            ? Math.Max(fractional, Cover.HeldCost + _money.Hourly(solver.Bound + Cover.Candidates.Sum(Releasing)))
            : fractional;

        long Keeping(Node node) => _money.Units(_problem.PriceOf(node)) + (node.IsForSale ? _money.Units(alpha) : 0);

        long Releasing(Node node) => _money.UnitsOfMoving(_problem.MovableOn(node), alpha);
    }
}
