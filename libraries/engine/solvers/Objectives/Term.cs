using Google.OrTools.Sat;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Objectives;

/// <summary>One summand of the objective: things that a plan has some number of, each at an hourly price.</summary>
internal abstract class Term
{
    /// <summary>The most that it can come to, for choosing the unit of <see cref="Money"/>.</summary>
    public abstract (double Total, long Count) Largest { get; }

    public abstract IEnumerable<(double Price, long Count)> Parts(Solution solution);

    /// <summary>The same parts, as expressions of the exact model.</summary>
    public abstract IEnumerable<(double Price, LinearExpr Count)> LinearForm(PlanModel model);

    public double Total(Solution solution) => Parts(solution).Sum(part => part.Price * part.Count);
}
