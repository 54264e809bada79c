using Restow.Contracts.Facts;

namespace Restow.Contracts.Plans;

/// <summary>What a verified plan with one more option saves beyond this one.</summary>
/// <param name="Saving">Per hour.</param>
/// <param name="Workloads">As namespace/name: those that would restart, be waited for, or go to spot nodes.</param>
public sealed record Offer(OfferKind Kind, double Saving, IReadOnlyList<string> Workloads)
{
    /// <summary>What it would buy, such as <c>3 × c6a.xlarge</c>. Null for any other kind of offer.</summary>
    public IReadOnlyList<string>? Buys { get; init; }

    public string Flag => Kind switch
    {
        OfferKind.Restarts => "--allow-restarts",
        OfferKind.Jobs => "--wait-for-jobs",
        OfferKind.Buy => "--buy",
        _ => "--allow-spot",
    };

    internal string Effect => Kind switch
    {
        OfferKind.Restarts => $"Restarts pods of {Wording.Some(Workloads)}",
        OfferKind.Jobs => $"Waits for {Wording.Some(Workloads)} to end",
        OfferKind.Buy => $"Buys {Wording.Some(Buys ?? [])}",
        _ => $"Puts pods of {Wording.Some(Workloads)} on spot nodes",
    };
}

public enum OfferKind
{
    Restarts,
    Jobs,
    Spot,
    Buy,
}
