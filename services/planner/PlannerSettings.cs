using Restow.Hosting.Settings;

namespace Restow.Planner;

internal sealed record PlannerSettings
{
    public string? PricesFile { get; init; }

    public string? LatencyFile { get; init; }

    /// <summary>How often agents send a heartbeat. Two that are missed count as a gap.</summary>
    [Duration]
    public TimeSpan Heartbeat { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>A cluster that has been silent for this long is left out of planning.</summary>
    [Duration]
    public TimeSpan SilentAfter { get; init; } = TimeSpan.FromSeconds(45);

    /// <summary>A released node that is still in its cluster after this long is reported.</summary>
    [Duration]
    public TimeSpan LingerAfter { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>The whole fleet, where it is known. Planning then need not wait to see which agents speak.</summary>
    public IReadOnlyList<string> Clusters { get; init; } = [];

    public PlannerSettings WithFiles(string? prices, string? latency) => this with { PricesFile = prices ?? PricesFile, LatencyFile = latency ?? LatencyFile };
}
