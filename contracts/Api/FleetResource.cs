using Restow.Contracts.Facts;

namespace Restow.Contracts.Api;

/// <param name="HourlyCost">Of every cluster listed, silent ones as last seen.</param>
public sealed record FleetResource(IReadOnlyList<ClusterResource> Clusters, double HourlyCost);

/// <param name="Fresh">False for a silent cluster, which planning leaves out.</param>
public sealed record ClusterResource(string Name, bool Fresh, DateTimeOffset? LastSeen, bool MovesAllowed, double HourlyCost, int Pods, IReadOnlyList<NodeResource> Nodes)
{
    /// <summary>Why the cluster's price feed failed last; its prices are then the last good ones.</summary>
    public string? StalePrices { get; init; }
}

/// <param name="Released">A plan has given it up, and it has yet to leave.</param>
public sealed record NodeResource(string Name, string Region, string? InstanceType, double HourlyPrice, PriceSource PriceSource, bool Ready, bool Cordoned, bool Released, int Pods);
