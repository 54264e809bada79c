using Restow.Contracts.Facts;

namespace Restow.Contracts.Plans;

/// <summary>What the fleet has in hand beyond its hard rules, today and after the plan.</summary>
/// <param name="Preferences">Soft rules, one for each workload and rule.</param>
/// <param name="Rollouts">Deployments, which need room for a surge pod.</param>
/// <param name="NodeLosses">Nodes, whose pods need room elsewhere if that node is lost.</param>
public sealed record PlanMargins(Margin Preferences, Margin Rollouts, Margin NodeLosses, RequestedShare Cpu, RequestedShare Memory)
{
    /// <summary>Name, before, after and cost, as every view shows them.</summary>
    internal IEnumerable<string[]> Rows() =>
    [
        Row("Preferences that hold", Preferences, "--preferences keep"),
        Row("Deployments with room to roll out", Rollouts, "--spare rollout"),
        Row("Nodes whose loss is absorbed", NodeLosses, "--spare node"),
        ["CPU requested", Figures.Percent(Cpu.Before, 1), Figures.Percent(Cpu.After, 1), ""],
        ["Memory requested", Figures.Percent(Memory.Before, 1), Figures.Percent(Memory.After, 1), ""],
    ];

    private static string[] Row(string name, Margin margin, string flag)
    {
        var cost = (margin.Lost, margin.CostToKeep) switch
        {
            (0, > 0 and { } paid) => $"All kept, for about {Figures.Monthly(paid)} a month",
            (0, _) => margin.Before.Of == 0 ? "" : "All kept",
            (var lost, { } price) => $"{Figures.Whole(lost)} lost; {flag} costs at most {Figures.Monthly(price)} a month",
            (var lost, null) => $"{Figures.Whole(lost)} lost; see {flag}",
        };
        return [name, Words(margin.Before), Words(margin.After), cost];

        static string Words(MarginCount count) => $"{Figures.Whole(count.Held)} of {Figures.Whole(count.Of)}";
    }
}

/// <param name="Lost">How many the plan makes worse.</param>
public sealed record Margin(MarginCount Before, MarginCount After, int Lost)
{
    /// <summary>
    /// Per hour. If some are lost, how much less a quickly found plan saves that loses none.
    /// If the plan was asked to keep them, how much that took off its saving. Null if it is not known.
    /// </summary>
    public double? CostToKeep { get; init; }
}

public sealed record MarginCount(int Held, int Of);

/// <summary>Of what the nodes offer, from 0 to 1.</summary>
public sealed record RequestedShare(double Before, double After);
