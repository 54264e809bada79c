namespace Restow.Benchmarks.Fleets;

/// <param name="Load">The share of all CPU that pods request; null leaves their sizes as drawn.</param>
/// <param name="DisruptionCost">Null means Restow's default.</param>
internal sealed record Scenario(int Nodes, int Regions, int Pods, double? Load, double? DisruptionCost = null)
{
    /// <summary>The fleets of the paper's evaluation.</summary>
    public static IReadOnlyList<Scenario> All { get; } =
    [
        new(10, 2, 32, Load: null, DisruptionCost: 0.1),
        new(10, 5, 32, Load: null, DisruptionCost: 0.1),
        new(10, 2, 40, Load: null, DisruptionCost: 0.1),
        new(10, 5, 40, Load: null, DisruptionCost: 0.1),
        new(100, 2, 400, 0.7),
        new(100, 3, 400, 0.7),
        new(100, 4, 400, 0.7),
        new(100, 5, 400, 0.7),
        new(100, 5, 170, 0.3),
        new(100, 5, 285, 0.5),
        new(100, 5, 500, 0.9),
    ];

    public string Name => $"n{Nodes}-r{Regions}-p{Pods}";

    public bool IsSmall => Nodes <= 10;
}
