using System.Collections.ObjectModel;
using System.Text.Json.Serialization;
using Restow.Contracts.Facts;

namespace Restow.Contracts.Plans;

/// <summary>A node that a plan adds, as it is expected to be once it has started.</summary>
/// <param name="Node">The name by which the plan's moves refer to it. The real Node gets a name of its own.</param>
/// <param name="Zone">Null in a cluster whose nodes have no zone.</param>
public sealed record Purchase(string Cluster, string Node, string Region, string? Zone, string InstanceType, double HourlyPrice)
{
    public PriceSource PriceSource { get; init; }

    /// <summary>Null if it belongs to no pool that Restow knows.</summary>
    public PoolRef? Pool { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Spot { get; init; }

    public IReadOnlyDictionary<string, string> Labels { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public IReadOnlyList<Taint> Taints { get; init; } = [];

    /// <summary>At least this much, in the units of <see cref="ResourceNames"/>. Its DaemonSets take their share of it.</summary>
    public IReadOnlyDictionary<string, long> Allocatable { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>What it counts against its pool's limits.</summary>
    public IReadOnlyDictionary<string, long> Capacity { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    internal NodeRef Ref => new(Cluster, Node);

    /// <summary>Such as "spot c6a.xlarge in us-east-1a from NodePool default".</summary>
    internal string Description => $"{(Spot ? "spot " : "")}{InstanceType} in {Zone ?? Region}{(Pool is null ? "" : $" from {Pool}")}";
}

/// <param name="Kind"><c>NodePool</c>, <c>MachineDeployment</c>, <c>MachineSet</c>, or <c>NodeGroup</c> for a cloud's own group.</param>
/// <param name="Namespace">Null unless it is one of Cluster API's.</param>
public sealed record PoolRef(string Kind, string Name, string? Namespace = null)
{
    internal const string NodePool = "NodePool";
    internal const string NodeGroup = "NodeGroup";

    internal bool IsMachineGroup => Kind is "MachineDeployment" or "MachineSet";

    public override string ToString() => Namespace is null ? $"{Kind} {Name}" : $"{Kind} {Namespace}/{Name}";
}

internal static class PurchaseWording
{
    /// <summary>"3 × c6a.xlarge" for each type, those that cost most in all first.</summary>
    public static List<string> ByType(IEnumerable<Purchase> purchases) =>
    [
        .. purchases.GroupBy(purchase => (purchase.Spot, purchase.InstanceType))
            .OrderByDescending(alike => alike.Sum(purchase => purchase.HourlyPrice))
            .Select(alike => $"{Figures.Whole(alike.Count())} × {(alike.Key.Spot ? "spot " : "")}{alike.Key.InstanceType}"),
    ];
}
