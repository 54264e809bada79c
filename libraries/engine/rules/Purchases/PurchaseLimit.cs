using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Purchases;

/// <summary>
/// A plan's purchases may add up to only so much. What it releases makes no room under a limit, since the new nodes
/// come before the old ones go.
/// </summary>
/// <param name="Name">Words that follow "above".</param>
internal sealed record PurchaseLimit(Func<Purchase, long> WeightOf, long Most, string Name)
{
    public const string Nodes = "nodes";

    private const double UnitsOfMoney = 1e6;

    public static List<PurchaseLimit> In(Fleet fleet, PlanningOptions options) =>
        [.. fleet.Clusters.SelectMany(cluster => OfNodePools(cluster).Concat(OfMachineGroups(cluster))), .. Of(options)];

    public static List<PurchaseLimit> Of(PlanningOptions options)
    {
        List<PurchaseLimit> limits = [];
        if (options.MaxPurchases is { } count)
        {
            limits.Add(new(_ => 1, count, $"the limit of {Wording.Count(count, "purchase")}"));
        }

        if (options.MaxPurchaseCost is { } cost)
        {
            limits.Add(new(purchase => Units(purchase.HourlyPrice), Units(cost), $"the limit of {Words.Number(cost)} an hour"));
        }

        return limits;

        static long Units(double hourly) => (long)Math.Round(hourly * UnitsOfMoney);
    }

    public static long AmountOf(string resource, IReadOnlyDictionary<string, long> capacity) =>
        resource == Nodes ? 1 : capacity.GetValueOrDefault(resource);

    public bool Allows(IEnumerable<Purchase> purchases) => purchases.Sum(purchase => (double)WeightOf(purchase)) <= Most;

    private static IEnumerable<PurchaseLimit> OfNodePools(Cluster cluster) =>
        from pool in cluster.Facts.Facts.OfType<NodePoolFact>()
        from limit in pool.Limits
        let members = cluster.Nodes.Where(node => !node.IsForSale && cluster.PoolOf(node) == pool)
        let used = members.Sum(node => (double)AmountOf(limit.Key, node.Fact.Capacity))
        let name = new PoolRef(PoolRef.NodePool, pool.Name)
        select new PurchaseLimit(
            purchase => (purchase.Cluster, purchase.Pool) == (cluster.Name, name) ? AmountOf(limit.Key, purchase.Capacity) : 0,
            (long)Math.Max(0, limit.Value - used),
            $"the limit on {limit.Key} of {name}");

    private static IEnumerable<PurchaseLimit> OfMachineGroups(Cluster cluster) =>
        from machines in cluster.Facts.Facts.OfType<MachineGroupFact>()
        where machines.MaxSize is not null
        let name = new PoolRef(machines.Kind, machines.Name, machines.Namespace)
        select new PurchaseLimit(
            purchase => (purchase.Cluster, purchase.Pool) == (cluster.Name, name) ? 1 : 0,
            Math.Max(0, machines.MaxSize!.Value - machines.Replicas),
            $"the maximum size of {name}");
}
