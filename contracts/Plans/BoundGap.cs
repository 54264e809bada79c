using Restow.Contracts.Facts;

namespace Restow.Contracts.Plans;

/// <summary>How much better a plan could be, as the table and the console both say it.</summary>
internal static class BoundGap
{
    /// <summary>Per hour. A proof of optimality closes the gap, whatever the lower bound says.</summary>
    public static double Of(Plan plan) => plan.Solver.Optimal ? 0 : AboveBound(plan);

    public static string Verdict(Plan plan) =>
        AboveBound(plan) == 0 ? "No plan saves more."
        : plan.Solver.Optimal ? "Proven optimal: no further saving is worth the moves that it takes, at this disruption cost."
        : $"No plan can save more than another {Figures.Monthly(Of(plan), plan.Cost.Currency)} a month.";

    private static double AboveBound(Plan plan) => Math.Max(0, plan.Cost.After - plan.Cost.LowerBound);
}
