using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Purchases;

/// <summary>Turns purchases into the facts that their nodes will have, so that every rule judges them as it does any other node.</summary>
internal static class NewNodes
{
    public static FleetFacts With(this FleetFacts fleet, IEnumerable<Purchase> purchases)
    {
        var byCluster = purchases.ToLookup(purchase => purchase.Cluster);
        return fleet with { Clusters = [.. fleet.Clusters.Select(cluster => cluster with { Purchases = [.. byCluster[cluster.Name]] })] };
    }

    /// <summary>Numbers them <c>new-1</c>, <c>new-2</c>… and passes over the names that nodes have.</summary>
    public static List<Purchase> Named(IEnumerable<Purchase> purchases, FleetFacts fleet)
    {
        var taken = fleet.Clusters.SelectMany(cluster => cluster.Facts.OfType<NodeFact>()).Select(node => node.Name).ToHashSet();
        var names = Enumerable.Range(1, int.MaxValue)
            .Select(number => FormattableString.Invariant($"new-{number}"))
            .Where(name => !taken.Contains(name));
        return [.. purchases.Zip(names, (purchase, name) => purchase with { Node = name })];
    }

    public static NodeFact NodeOf(Purchase purchase) => new()
    {
        Name = purchase.Node,
        Labels = new Dictionary<string, string>(purchase.Labels) { [WellKnownLabels.Hostname] = purchase.Node },
        Taints = purchase.Taints,
        Allocatable = purchase.Allocatable,
        Capacity = purchase.Capacity,
        Ready = true,
    };

    /// <summary>The cluster with a Node, its DaemonSets' pods and a price for each purchase.</summary>
    public static ClusterFacts AddTo(ClusterFacts facts)
    {
        if (facts.Purchases.Count == 0)
        {
            return facts;
        }

        var cluster = new Cluster(index: 0, facts);
        var (daemons, drivers) = (new Daemons(cluster), CommonDrivers(facts));
        List<Purchase> purchases =
            [.. facts.Purchases.Where(purchase => cluster.Find("Node", "", purchase.Node) is null).DistinctBy(purchase => purchase.Node)];
        List<Fact> added = [];
        var prices = new Dictionary<string, NodePrice>(facts.Prices);
        foreach (var purchase in purchases)
        {
            var node = NodeOf(purchase);
            added.AddRange([node, .. daemons.On(node)]);
            added.AddRange(drivers is null ? [] : [drivers with { Name = node.Name }]);
            prices[node.Name] = new(purchase.HourlyPrice, purchase.PriceSource);
        }

        return facts with { Facts = [.. facts.Facts, .. added], Prices = prices, Purchases = purchases };
    }

    /// <summary>The volume drivers that every node with any has, each with its lowest limit.</summary>
    private static CsiNodeFact? CommonDrivers(ClusterFacts facts)
    {
        var nodes = facts.Facts.OfType<CsiNodeFact>().Where(node => node.AttachLimits.Count > 0).ToList();
        var limits = nodes.SelectMany(node => node.AttachLimits)
            .GroupBy(driver => driver.Key, driver => driver.Value)
            .Where(driver => driver.Count() == nodes.Count);
        return nodes.Count == 0
            ? null
            : new CsiNodeFact { Name = "", AttachLimits = limits.ToDictionary(driver => driver.Key, driver => driver.Min()) };
    }
}
