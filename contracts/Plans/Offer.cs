using Restow.Contracts.Facts;

namespace Restow.Contracts.Plans;

/// <summary>What a verified plan with one more option saves beyond this one.</summary>
/// <param name="Saving">Per hour.</param>
/// <param name="Workloads">As namespace/name: those that would restart, be waited for, or go to spot nodes.</param>
public sealed record Offer(OfferKind Kind, double Saving, IReadOnlyList<string> Workloads)
{
    public string Flag => Kind switch
    {
        OfferKind.Restarts => "--allow-restarts",
        OfferKind.Jobs => "--wait-for-jobs",
        _ => "--allow-spot",
    };

    internal string Effect => Kind switch
    {
        OfferKind.Restarts => $"Restarts pods of {Wording.Some(Workloads)}",
        OfferKind.Jobs => $"Waits for {Wording.Some(Workloads)} to end",
        _ => $"Puts pods of {Wording.Some(Workloads)} on spot nodes",
    };
}

public enum OfferKind
{
    Restarts,
    Jobs,
    Spot,
}
