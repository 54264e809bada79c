namespace Restow.Benchmarks.Reports;

/// <summary>A mean, and half the width of its 95% confidence interval by Student's t.</summary>
internal readonly record struct Estimate(double Mean, double Margin)
{
    /// <param name="samples">At least two.</param>
    public static Estimate Of(IEnumerable<double> samples)
    {
        var values = samples.ToList();
        var (mean, freedom) = (values.Average(), values.Count - 1);
        var variance = values.Sum(value => (value - mean) * (value - mean)) / freedom;
        return new Estimate(mean, Quantile(freedom) * Math.Sqrt(variance / values.Count));
    }

    public string Show(int decimals) => $"{Mean.ToString($"F{decimals}", null)} ± {Margin.ToString($"F{decimals}", null)}";

    /// <summary>The series is good to 0.2% from three degrees of freedom on.</summary>
    private static double Quantile(double freedom) => freedom switch
    {
        1 => 12.706,
        2 => 4.303,
        _ => 1.95996 + ((2.37227 + ((2.8225 + ((2.5558 + (1.5895 / freedom)) / freedom)) / freedom)) / freedom),
    };
}
