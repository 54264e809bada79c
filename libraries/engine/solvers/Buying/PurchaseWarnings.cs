using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Purchases;

namespace Restow.Solvers.Buying;

/// <summary>Why a cluster buys nothing though the plan may, and what is in doubt about the nodes that it does buy.</summary>
internal static class PurchaseWarnings
{
    public static IEnumerable<PlanWarning> Of(RuleBook book)
    {
        var clusters = book.Fleet.Clusters.FindAll(cluster => book.Options.Buy && cluster.Nodes.Exists(node => book.HoldOn(node) is null));
        var barred =
            from cluster in clusters
            where cluster.Facts.Purchases.Count == 0
            group cluster.Name by WhyNothingIsForSale(cluster, book) into alike
            where alike.Key is not null
            select new PlanWarning("NothingForSale", $"Nothing can be bought in {Wording.Some(alike)}: {alike.Key}.");
        return barred.Concat(clusters.SelectMany(cluster => Doubts(cluster.Facts)));
    }

    private static string? WhyNothingIsForSale(Cluster cluster, RuleBook book)
    {
        var offerings = new Offerings(cluster, book.Options).All().ToList();
        return cluster.Facts.ProvisionMode == ProvisionModes.None ? "the agent has no --provision"
            : cluster.Facts.Catalog.Count == 0 ? "no instance type there has a known price and size. Give them with --catalog"
            : Pool.In(cluster).Count == 0 ? "the agent finds no NodePool that can grow, and no machine group with a maximum size"
            : offerings.Count == 0
                ? "the pools allow none of the known types, or only those that are burstable, spot or of another architecture"
            : book.PurchaseLimits.FirstOrDefault(limit => offerings.TrueForAll(offering => limit.WeightOf(offering) > limit.Most)) is { } reached
                ? $"any node would be above {reached.Name}"
            : null;
    }

    private static IEnumerable<PlanWarning> Doubts(ClusterFacts cluster)
    {
        var estimated = cluster.Catalog.Where(type => type.IsEstimated).Select(type => type.Name)
            .Intersect(cluster.Purchases.Select(purchase => purchase.InstanceType))
            .ToList();
        if (estimated.Count > 0)
        {
            yield return new(
                "EstimatedRoom",
                $"No {Wording.Some(estimated)} runs in {cluster.Name}, so the room is estimated, from below. --catalog gives your own types and sizes.");
        }

        if (cluster.ProvisionMode is null && cluster.Purchases.Any(purchase => purchase.Pool is null or { Kind: PoolRef.NodeGroup }))
        {
            yield return new(
                "PurchaseAdvice",
                $"The purchases in {cluster.Name} are advice: it has no NodePool or machine group to order them from. "
                + "Add the nodes yourself, or use --provision webhook.");
        }
    }
}
