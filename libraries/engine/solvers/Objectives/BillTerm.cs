using Google.OrTools.Sat;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Objectives;

/// <summary>The price of each node that stays or is bought.</summary>
internal sealed class BillTerm(Problem problem) : Term
{
    public override (double Total, long Count) Largest => (problem.Priced.Sum(problem.PriceOf), problem.Priced.Length);

    public override IEnumerable<(double Price, long Count)> Parts(Solution solution) => solution.Kept.Select(node => (problem.PriceOf(node), 1L));

    // A node that no plan can release is the model's constant.
    public override IEnumerable<(double Price, LinearExpr Count)> LinearForm(PlanModel model) =>
        model.Kept.Select(node => (problem.PriceOf(node.Key), node.Value.AsExpr()));
}
