using Restow.Contracts.Facts;

namespace Restow.Contracts.Messages;

/// <summary>One bounded part of a cluster's whole state. Each snapshot starts a new epoch.</summary>
public sealed record InventoryChunk(string Cluster, Guid Epoch, int Index, int Count, IReadOnlyList<Fact> Facts)
{
    /// <summary>The <see cref="SnapshotRequest.RelistId"/>s that were asked before this state was listed.</summary>
    public IReadOnlyList<Guid> Answers { get; init; } = [];

    public bool MovesAllowed { get; init; }

    /// <summary>The agent knows <see cref="StepBatch"/>.</summary>
    public bool TakesBatches { get; init; }

    /// <summary>Apart from the other facts, since a reader of version 0.1.0 fails on a kind that it does not know.</summary>
    public IReadOnlyList<Fact> OptionalFacts { get; init; } = [];

    /// <inheritdoc cref="ClusterFacts.ReleaseMode"/>
    public string? ReleaseMode { get; init; }

    /// <inheritdoc cref="ClusterFacts.ProvisionMode"/>
    public string? ProvisionMode { get; init; }

    /// <summary>On the first chunk only.</summary>
    public PriceFeed? Prices { get; init; }
}

/// <summary>The node, pod, price and other events since the previous number. Numbers start at 1 in each epoch; a delta with no event is a heartbeat.</summary>
public sealed record InventoryDelta(string Cluster, Guid Epoch, long Number)
{
    public IReadOnlyList<Fact> Changed { get; init; } = [];

    /// <inheritdoc cref="InventoryChunk.OptionalFacts"/>
    public IReadOnlyList<Fact> OptionalChanged { get; init; } = [];

    public IReadOnlyList<FactKey> Removed { get; init; } = [];

    /// <summary>When the agent saw the first of these changes.</summary>
    public DateTimeOffset? OldestChangeAt { get; init; }

    public PriceFeed? Prices { get; init; }
}

/// <param name="RelistId">When set, the agent first lists its cluster anew, once for each id, as its watches may lag.</param>
public sealed record SnapshotRequest(Guid? RelistId = null);
