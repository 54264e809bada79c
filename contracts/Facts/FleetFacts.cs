using System.Collections.ObjectModel;
using Restow.Contracts.Plans;

namespace Restow.Contracts.Facts;

/// <summary>Everything that a plan is made from.</summary>
/// <param name="Now">When the facts were true; an opt-out with a duration is judged against it.</param>
public sealed record FleetFacts(IReadOnlyList<ClusterFacts> Clusters, DateTimeOffset Now)
{
    public IReadOnlyList<RegionLatency> Latencies { get; init; } = [];

    /// <summary>Clusters of the fleet of which nothing is known. Any pod may be in a latency bound of theirs.</summary>
    public IReadOnlyList<string> UnknownClusters { get; init; } = [];

    /// <summary>Of all the prices, such as <c>USD</c>. Null unless every one of them names the same.</summary>
    public string? Currency { get; init; }

    /// <summary>Doubts about the input, which the plan passes on.</summary>
    public IReadOnlyList<PlanWarning> Warnings { get; init; } = [];
}

/// <param name="Facts">No two have the same key.</param>
public sealed record ClusterFacts(string Name, IReadOnlyList<Fact> Facts)
{
    /// <summary>By node name. Planning needs one for every node; verifying needs none.</summary>
    public IReadOnlyDictionary<string, NodePrice> Prices { get; init; } = ReadOnlyDictionary<string, NodePrice>.Empty;

    /// <summary>The last report of the cluster's live price feed.</summary>
    public PriceFeed? Feed { get; init; }

    /// <summary>These are its last known facts. They bind other pods, but nothing in it moves or is counted.</summary>
    public bool IsSilent { get; init; }

    /// <summary>The nodes that may hold pods which a partial dump lacks.</summary>
    public IReadOnlyCollection<string> PartlyKnownNodes { get; init; } = [];

    /// <summary>
    /// What its agent does with an empty node: <c>cordon</c>, <c>delete</c>, <c>cluster-api</c> or <c>webhook</c>. Null with no
    /// agent.
    /// </summary>
    public string? ReleaseMode { get; init; }

    /// <summary>
    /// How its agent gets a node: <c>none</c>, <c>karpenter</c>, <c>cluster-api</c> or <c>webhook</c>. Null with no agent.
    /// </summary>
    public string? ProvisionMode { get; init; }

    /// <summary>The instance types that its regions sell. Its pools decide which of them it can have.</summary>
    public IReadOnlyList<MachineType> Catalog { get; init; } = [];

    /// <summary>Nodes that do not exist yet, and that the rules are to treat as possible targets.</summary>
    public IReadOnlyList<Purchase> Purchases { get; init; } = [];
}

/// <summary>One direction, as measured. Of two directions the slower counts.</summary>
public sealed record RegionLatency(string From, string To, double Milliseconds);

public sealed record NodePrice(double Hourly, PriceSource Source);

/// <summary>In order of precedence.</summary>
public enum PriceSource
{
    Annotation,
    File,
    Feed,
    List,
    Estimate,
}

/// <summary>What an agent knows of its nodes' hourly prices, by node name.</summary>
/// <param name="FromFile">From the price file that the agent watches.</param>
/// <param name="FromFeed">From OpenCost.</param>
/// <param name="StaleReason">Why the last refresh failed; the prices are then the last good ones.</param>
public sealed record PriceFeed(IReadOnlyDictionary<string, double> FromFile, IReadOnlyDictionary<string, double> FromFeed, string? StaleReason = null);
