using Restow.Rules.Fleets;

namespace Restow.Solvers.Problems;

/// <summary>Hourly costs as the whole numbers that CP-SAT needs. Amounts are rounded down, so a bound stays true.</summary>
internal sealed class Money
{
    private const double LargestTotal = 1e13;

    private readonly Problem _problem;
    private readonly double _scale;
    private readonly long _terms;

    public Money(Problem problem)
    {
        _problem = problem;
        _terms = problem.Terms.Sum(term => term.Largest.Count);
        var total = problem.Terms.Sum(term => term.Largest.Total);
        _scale = Math.Pow(10, Math.Min(12, Math.Floor(Math.Log10(LargestTotal / total))));
    }

    /// <summary>The most by which rounding can lower a plan's objective.</summary>
    public double Error => _terms / _scale;

    // The nudge keeps 0.29 from becoming 0.28999….
    public long Units(double hourly) => (long)Math.Floor(hourly * _scale * (1 + 1e-15));

    /// <summary>The objective.</summary>
    public long Units(Solution solution) => _problem.Terms.SelectMany(term => term.Parts(solution)).Sum(part => Units(part.Price) * part.Count);

    /// <summary>With the slot of each restart.</summary>
    public long UnitsOfMoving(IEnumerable<Pod> pods, double alpha) => pods.Sum(pod => Units(alpha * _problem.Disruption.WeightOf([pod])));

    public double Hourly(double units) => units / _scale;
}
