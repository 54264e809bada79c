namespace Restow.Store.Costs;

/// <summary>The fleet's hourly figures from this moment until the next sample.</summary>
internal sealed record CostSample(DateTimeOffset Time, double HourlyCost, double PossibleSaving, double RealisedSaving)
{
    public long Id { get; private init; }
}
