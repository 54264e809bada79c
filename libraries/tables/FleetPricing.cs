using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Tables.Catalogs;
using Restow.Tables.Prices;

namespace Restow.Tables;

internal static class FleetPricing
{
    /// <summary>The fleet with a price for every node, and with warnings about those that are in doubt.</summary>
    public static FleetFacts Apply(FleetFacts fleet, PriceTable? userPrices, IReadOnlyList<MachineType>? catalog = null) =>
        ApplyByCluster(fleet, _ => userPrices, _ => catalog);

    /// <param name="userPricesOf">Gives the price file for a cluster's name.</param>
    /// <param name="catalogOf">Likewise, the catalog.</param>
    public static FleetFacts ApplyByCluster(
        FleetFacts fleet, Func<string, PriceTable?> userPricesOf, Func<string, IReadOnlyList<MachineType>?> catalogOf)
    {
        var nodes = fleet.Clusters.SelectMany(cluster => cluster.Facts.OfType<NodeFact>().Select(node => PricedNode.Of(node, cluster, userPricesOf(cluster.Name)))).ToList();
        var byCluster = nodes.ToLookup(priced => priced.Cluster);
        var currencies = nodes.Where(priced => priced.Price.Hourly > 0).Select(priced => priced.Currency).Distinct().ToList();
        return fleet with
        {
            Clusters = [.. fleet.Clusters.Select(cluster => cluster with
            {
                Prices = byCluster[cluster.Name].ToDictionary(priced => priced.Node.Name, priced => priced.Price),
                Catalog = new ClusterCatalog(cluster, byCluster[cluster.Name], userPricesOf(cluster.Name)).From(catalogOf(cluster.Name)),
            })],
            Currency = currencies is [not "" and var one] ? one : null,
            Warnings = [.. fleet.Warnings, .. StaleFeeds(fleet), .. Doubts(nodes)],
        };
    }

    private static IEnumerable<PlanWarning> StaleFeeds(FleetFacts fleet) => fleet.Clusters
        .Where(cluster => cluster.Feed?.StaleReason is not null)
        .Select(cluster => new PlanWarning("StalePrices", $"The prices of {cluster.Name} are stale, and the last good ones are used: {cluster.Feed!.StaleReason}"));

    private static IEnumerable<PlanWarning> Doubts(List<PricedNode> nodes)
    {
        foreach (var alike in nodes.Where(priced => priced.AnnotationProblem is not null).GroupBy(priced => priced.AnnotationProblem))
        {
            yield return new("BadPriceAnnotation", $"{RestowAnnotations.HourlyPrice} is ignored on {Named([.. alike])}: {alike.Key}.");
        }

        if (nodes.FindAll(priced => priced.BorrowedFrom is not null) is [_, ..] borrowed)
        {
            var kinds = borrowed.Select(priced => $"{priced.Node.InstanceType()} in {priced.Node.RegionIn(priced.Cluster)} as in {priced.BorrowedFrom}");
            yield return new(
                "PriceFromOtherRegion",
                $"Prices from another region are used for {Named(borrowed)}: {Wording.Some(kinds.Distinct())}. Give real ones with --prices.");
        }

        if (nodes.FindAll(priced => priced.Price.Source == PriceSource.Estimate && !priced.Node.IsVirtual()) is [_, ..] estimated)
        {
            var kinds = estimated.Select(priced => $"{priced.Node.InstanceType() ?? "nodes with no instance type"} in {priced.Node.RegionIn(priced.Cluster)}").Distinct();
            yield return new("EstimatedPrice", $"Prices are estimated from CPU, memory and GPUs for {Named(estimated)}: none is known for {Wording.Some(kinds)}. "
                + $"Give real ones with --prices or the annotation {RestowAnnotations.HourlyPrice}.");
        }

        if (nodes.FindAll(priced => priced.List is not null) is [_, ..] listed)
        {
            yield return new("ListPrice", $"Bundled Linux on-demand list prices in USD ({Wording.Some(listed.Select(priced => priced.List!).Distinct())}) are used for "
                + $"{Wording.Count(listed.Count, "node")}. They know nothing of discounts or licences; --prices gives your own.");
        }

        if (nodes.FindAll(priced => priced.IsSpotAtFullPrice) is [_, ..] spot)
        {
            yield return new("SpotPricedAsOnDemand", $"On-demand prices are used for spot capacity on {Named(spot)}, so releasing it saves less than shown. "
                + "Give a price file with a capacity_type column.");
        }

        if (nodes.Select(priced => priced.Currency).Where(currency => currency != "").Distinct().ToList() is [_, _, ..] currencies)
        {
            yield return new("MixedCurrencies", $"Prices in {Wording.Some(currencies)} are compared as if they were one currency. Price every node in one.");
        }
    }

    private static string Named(List<PricedNode> nodes) => $"{Wording.Count(nodes.Count, "node")} ({Wording.Some(nodes.Select(priced => priced.Node.Name))})";
}
