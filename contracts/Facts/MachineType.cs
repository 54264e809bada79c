using System.Collections.ObjectModel;

namespace Restow.Contracts.Facts;

/// <summary>An instance type that a cloud sells in one region.</summary>
public sealed record MachineType(string Region, string Name, NodePrice Price)
{
    /// <summary>Null if it is sold in every zone.</summary>
    public string? Zone { get; init; }

    /// <summary>From below, in the units of <see cref="ResourceNames"/>.</summary>
    public IReadOnlyDictionary<string, long> Allocatable { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    public IReadOnlyDictionary<string, long> Capacity { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>As in the label <c>kubernetes.io/arch</c>.</summary>
    public string Architecture { get; init; } = "amd64";

    public bool IsSpot { get; init; }

    /// <summary>It gives its full CPU only for a while.</summary>
    public bool IsBurstable { get; init; }

    /// <summary>Its room comes from a formula, and not from a catalog or a running node.</summary>
    public bool IsEstimated { get; init; }
}

/// <summary>How an agent gets a node, as <see cref="ClusterFacts.ProvisionMode"/> spells it.</summary>
internal static class ProvisionModes
{
    public const string None = "none";
    public const string Karpenter = "karpenter";
    public const string ClusterApi = "cluster-api";
    public const string Webhook = "webhook";
}
