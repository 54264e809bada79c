using Restow.Contracts.Facts;

namespace Restow.Contracts.Api;

/// <param name="HourlyCost">Of every cluster listed, silent ones as last seen.</param>
public sealed record FleetResource(IReadOnlyList<ClusterResource> Clusters, double HourlyCost)
{
    /// <inheritdoc cref="FleetFacts.Currency"/>
    public string? Currency { get; init; }
}

/// <param name="Fresh">False for a silent cluster, which planning leaves out.</param>
public sealed record ClusterResource(string Name, bool Fresh, DateTimeOffset? LastSeen, bool MovesAllowed, double HourlyCost, int Pods, IReadOnlyList<NodeResource> Nodes)
{
    /// <summary>Why the cluster's price feed failed last; its prices are then the last good ones.</summary>
    public string? StalePrices { get; init; }
}

/// <param name="Released">A plan has given it up, and it has yet to leave.</param>
public sealed record NodeResource(string Name, string Region, string? InstanceType, double HourlyPrice, PriceSource PriceSource, bool Ready, bool Cordoned, bool Released, int Pods)
{
    public string? Zone { get; init; }

    public ResourceUse Cpu { get; init; } = new(0, 0);

    public ResourceUse Memory { get; init; } = new(0, 0);
}

/// <summary>CPU is in millicores and memory in bytes.</summary>
public sealed record ResourceUse(long Allocatable, long Requested);

/// <summary>The fleet at one moment. All figures are per hour.</summary>
/// <param name="PossibleSaving">Of the best plan that is proposed or under way.</param>
/// <param name="RealisedSaving">The price of all nodes that have left after a plan released them.</param>
public sealed record CostPoint(DateTimeOffset Time, double HourlyCost, double PossibleSaving, double RealisedSaving);

/// <summary>The best plan found when a move costs this much. Ask for it with that <c>disruptionCost</c>.</summary>
public sealed record FrontierItem(double DisruptionCost, PlanSummary Summary);
