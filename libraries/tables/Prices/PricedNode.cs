using Restow.Contracts.Facts;
using Restow.Tables.Sheets;

namespace Restow.Tables.Prices;

/// <summary>A node's price from the first source that has one, with what there is to doubt about it.</summary>
internal sealed record PricedNode(string Cluster, NodeFact Node, NodePrice Price)
{
    public bool IsSpotAtFullPrice { get; private init; }

    /// <summary>Empty where the source does not say.</summary>
    public string Currency { get; private init; } = "";

    /// <summary>The bundled list that gave the price.</summary>
    public string? List { get; private init; }

    /// <summary>The region whose price stands in, since the node's own has none for its type.</summary>
    public string? BorrowedFrom { get; private init; }

    /// <summary>Why the node's price annotation was passed over.</summary>
    public string? AnnotationProblem { get; private init; }

    public static PricedNode Of(NodeFact node, ClusterFacts cluster, PriceTable? userPrices)
    {
        if (!node.Annotations.TryGetValue(RestowAnnotations.HourlyPrice, out var annotation))
        {
            return Unannotated(node, cluster, userPrices);
        }

        var number = WrittenNumber.Parse(annotation.Trim());
        return (Measure.Price.ProblemWith(number) ?? (number is { IsAmbiguous: true, Mark: ',' } ? "is ambiguous" : null)) is { } problem
            ? Unannotated(node, cluster, userPrices) with { AnnotationProblem = $"{Row.Quote(annotation)} {problem}" }
            : new(cluster.Name, node, new(number!.Value, PriceSource.Annotation)) { Currency = Measure.CurrencyIn(number.Unit) };
    }

    private static PricedNode Unannotated(NodeFact node, ClusterFacts cluster, PriceTable? userPrices)
    {
        // Its size is made up, and what its pods cost does not depend on it.
        if (node.IsVirtual())
        {
            return At(0, PriceSource.Estimate);
        }

        var isSpot = node.IsSpot();
        if (userPrices?.Find(node, cluster.Name) is { } stated)
        {
            return At(stated.Hourly, PriceSource.File) with { IsSpotAtFullPrice = isSpot && !stated.FitsSpot, Currency = stated.Currency };
        }

        if (Reported(cluster.Feed?.FromFile) is { } watched)
        {
            return At(watched, PriceSource.File);
        }

        if (Reported(cluster.Feed?.FromFeed) is > 0 and { } live)
        {
            return At(live, PriceSource.Feed);
        }

        if (ListPrices.Find(node, cluster.Name) is var (listed, list))
        {
            return InDollars(listed, PriceSource.List) with { List = list };
        }

        // The user's own prices come first, then the nearest region by name, then the lowest price, which promises least.
        var region = node.RegionIn(cluster.Name);
        var borrowed = (userPrices?.FindElsewhere(node) ?? [])
            .Select(found => At(found.Price.Hourly, PriceSource.File) with
            {
                BorrowedFrom = found.Region,
                IsSpotAtFullPrice = isSpot && !found.Price.FitsSpot,
                Currency = found.Price.Currency,
            })
            .Concat(ListPrices.FindElsewhere(node).Select(found =>
                InDollars(found.Price.Hourly, PriceSource.List) with { BorrowedFrom = found.Region, List = found.List }))
            .MinBy(priced => (priced.Price.Source, -region.AsSpan().CommonPrefixLength(priced.BorrowedFrom), priced.Price.Hourly));
        return borrowed ?? InDollars(PriceEstimate.Of(node), PriceSource.Estimate);

        PricedNode InDollars(double hourly, PriceSource source) => At(hourly, source) with { IsSpotAtFullPrice = isSpot, Currency = "USD" };

        PricedNode At(double hourly, PriceSource source) => new(cluster.Name, node, new(hourly, source));

        double? Reported(IReadOnlyDictionary<string, double>? prices) =>
            prices is not null && prices.TryGetValue(node.Name, out var price) && price >= 0 && price <= Measure.Price.Largest ? price : null;
    }
}
