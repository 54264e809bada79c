using Google.OrTools.Sat;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Objectives;

/// <summary>
/// Each purchase counts as one move, so that of two equal nodes the one that runs already stays. Its price is on the bill.
/// </summary>
internal sealed class PurchaseTerm(Problem problem) : Term
{
    public override (double Total, long Count) Largest => (problem.Alpha * problem.ForSale.Length, problem.ForSale.Length);

    public override IEnumerable<(double Price, long Count)> Parts(Solution solution) => [(problem.Alpha, solution.Bought.Length)];

    public override IEnumerable<(double Price, LinearExpr Count)> LinearForm(PlanModel model) =>
        problem.ForSale.Select(node => (problem.Alpha, model.Kept[node].AsExpr()));
}
