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
        var isSpot = CapacityTypes.Of(node) == CapacityType.Spot;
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

        var bundled = ListPrices.Find(node, cluster.Name) is var (listed, list) ? At(listed, PriceSource.List) with { List = list } : At(PriceEstimate.Of(node), PriceSource.Estimate);
        return bundled with { IsSpotAtFullPrice = isSpot, Currency = "USD" };

        PricedNode At(double hourly, PriceSource source) => new(cluster.Name, node, new(hourly, source));

        double? Reported(IReadOnlyDictionary<string, double>? prices) =>
            prices is not null && prices.TryGetValue(node.Name, out var price) && price >= 0 && price <= Measure.Price.Largest ? price : null;
    }
}
