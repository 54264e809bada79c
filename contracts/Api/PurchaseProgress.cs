using System.Text.Json.Serialization;
using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

/// <summary>What has become of one of a plan's purchases.</summary>
/// <param name="Planned">Under the name that the plan gives it.</param>
public sealed record PurchaseProgress(NodeRef Planned, string InstanceType, double HourlyPrice, PurchaseState State)
{
    /// <summary>The Node's own name, once it has come. The run's moves then have that as their target.</summary>
    public string? Node { get; init; }

    /// <summary>Why it was not bought, or is given back.</summary>
    public string? Reason { get; init; }

    public DateTimeOffset? OrderedAt { get; init; }

    public DateTimeOffset? ReadyAt { get; init; }

    /// <summary>It did not come, or was not what was ordered.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Failed { get; init; }

    /// <summary>A machine may be running for it.</summary>
    internal bool IsBilled => State is not (PurchaseState.Waiting or PurchaseState.Dropped or PurchaseState.Returned);

    /// <summary>Moves may count on it, though it is not there yet.</summary>
    internal bool IsExpected => State is PurchaseState.Waiting or PurchaseState.Ordered;

    /// <summary>The target of the moves that go to it.</summary>
    internal NodeRef Target => Planned with { Node = Node ?? Planned.Node };

    internal static double CostOf(IEnumerable<PurchaseProgress> purchases) =>
        purchases.Where(purchase => purchase.IsBilled).Sum(purchase => purchase.HourlyPrice);

    internal static PurchaseProgress Of(Purchase purchase) =>
        new(purchase.Ref, purchase.InstanceType, purchase.HourlyPrice, PurchaseState.Waiting);
}

public enum PurchaseState
{
    Waiting,
    Ordered,

    /// <summary>It and its DaemonSets are Ready, and it is what was ordered.</summary>
    Ready,

    /// <summary>It holds pods, and is the cluster's own from now on.</summary>
    InUse,

    /// <summary>It was never ordered.</summary>
    Dropped,
    Returning,

    /// <summary>Its machine has been ended, or its order withdrawn.</summary>
    Returned,

    /// <summary>It could not be given back, and may go on costing money.</summary>
    Stranded,
}
