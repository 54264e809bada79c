using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Purchases;

/// <summary>The verifier's part for purchases: each is allowed, for sale as it is described, and used.</summary>
internal static class PurchaseCheck
{
    public static IEnumerable<Fault> Faults(RuleBook book, PlanSteps steps, Timeline timeline)
    {
        var targets = timeline.Movers.Select(timeline.TargetOf).ToHashSet();
        foreach (var node in targets.Where(node => node.IsForSale).ExceptBy(steps.Buy.Select(purchase => purchase.Ref), node => node.Ref))
        {
            yield return new("NotBought", $"pods go to {node}, which the plan does not buy");
        }

        if (steps.Buy.Count == 0)
        {
            yield break;
        }

        if (!book.Options.Buy)
        {
            yield return new("NoPurchases", $"the plan buys {Wording.Count(steps.Buy.Count, "node")}, and may buy none");
        }

        var forSale = book.Fleet.Clusters.Where(cluster => cluster.Facts.Purchases.Count > 0)
            .SelectMany(cluster => new Offerings(cluster, book.Options).All())
            .ToLookup(offering => (offering.Cluster, offering.Description));
        foreach (var named in steps.Buy.GroupBy(purchase => purchase.Ref))
        {
            var purchase = named.First();
            if (named.Count() > 1 || book.Fleet.Find(purchase.Ref) is not { IsForSale: true } node)
            {
                yield return new("PurchaseName", $"{purchase.Node} is not the name of one new node of {purchase.Cluster}");
            }
            else if (!forSale[(purchase.Cluster, purchase.Description)].Any(offering => IsAsGood(offering, purchase)))
            {
                yield return new("NotForSale", $"{purchase.Node}, a {purchase.Description}, is not for sale as the plan describes it");
            }
            else if (!targets.Contains(node))
            {
                yield return new("NeedlessPurchase", $"{purchase.Node} is bought, and no pod goes there");
            }
        }

        foreach (var limit in book.PurchaseLimits.Where(limit => !limit.Allows(steps.Buy)))
        {
            yield return new("PurchaseLimit", $"the plan's purchases are above {limit.Name}");
        }
    }

    private static bool IsAsGood(Purchase offering, Purchase purchase) =>
        offering.HourlyPrice <= purchase.HourlyPrice
        && purchase.Allocatable.All(room => room.Value <= offering.Allocatable.GetValueOrDefault(room.Key))
        && !purchase.Labels.Except(offering.Labels).Any()
        && offering.Taints.All(purchase.Taints.Contains);
}
