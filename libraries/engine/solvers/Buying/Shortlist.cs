using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Buying;

/// <summary>How many nodes of each offering a search gets to choose from.</summary>
internal sealed class Shortlist
{
    /// <summary>A proof is within reach only for so few nodes.</summary>
    private const int MostForProof = 60;

    /// <summary>Of each size: those with the most worth for their price, which differ in their share of memory.</summary>
    private const int KindsOfEachSize = 3;

    /// <summary>Pods never pack as tightly as the linear program has them.</summary>
    private const double Reserve = 1.3;

    /// <summary>Each offering gets one more node for so many in the fleet, to fill the gaps that the likely ones leave.</summary>
    private const int NodesForOneMore = 50;

    private readonly Problem _market;
    private readonly double _releasable;
    private readonly CoverRelaxation _relaxation;

    public Shortlist(Problem market, LowerBounds bounds)
    {
        (_market, _relaxation) = (market, bounds.Relaxation);
        _releasable = bounds.Cover.Candidates.Where(node => !node.IsForSale).Sum(market.PriceOf);

        var sorts = market.Movable.DistinctBy(pod => (market.ReachOf(pod), pod.Replacements[0].Size)).ToList();
        var wanted = market.ForSale.Where(node => sorts.Exists(pod => Takes(node, pod))).ToList();
        IsComplete = wanted.Sum(node => (long)MostUseful(node)) <= MostForProof;
        if (!IsComplete)
        {
            var needed = sorts.Max(pod => wanted.Where(node => Takes(node, pod)).Select(NodeSize.ClassOf).DefaultIfEmpty().Min());
            (var largest, _relaxation) = new NodeSize(market, bounds.Cover)
                .Best(wanted.Select(NodeSize.ClassOf).Distinct().Where(size => size >= needed));
            wanted.RemoveAll(node => NodeSize.ClassOf(node) > largest);
        }

        var likely = LikelyCounts(wanted);
        var chosen = IsComplete ? wanted : [.. Promising(wanted).Union(wanted.Where(node => likely[node] > 0))];
        var fillers = 1 + Math.Min(2, market.Billed.Length / NodesForOneMore);
        int CountOf(Node node) =>
            IsComplete ? MostUseful(node) : Math.Min(MostUseful(node), fillers + (int)Math.Ceiling(Reserve * likely[node]));
        Entries = chosen.ConvertAll(node => new Entry(node.Purchase!, CountOf(node), likely[node]));
    }

    public List<Entry> Entries { get; }

    /// <summary>No better plan could want any other node, so a proof over these is a proof over all.</summary>
    public bool IsComplete { get; }

    private static (Cluster, string, string, bool, string) KindOf(Node node) =>
        (node.Cluster, node.Purchase!.Region, node.Purchase.InstanceType, node.Purchase.Spot, string.Join(',', node.Taints));

    /// <summary>More would cost more than all that can be released, or pass a limit.</summary>
    private int MostUseful(Node node) => (int)_market.Book.PurchaseLimits
        .Select(limit => Math.Floor(limit.WeightOf(node.Purchase!) is > 0 and var weight ? (double)limit.Most / weight : double.MaxValue))
        .Append(_market.PriceOf(node) > 0 ? Math.Floor((_releasable / _market.PriceOf(node)) + 1e-9) : double.MaxValue)
        .Append(_market.CountOf(node))
        .Min();

    private bool Takes(Node node, Pod pod) =>
        _market.ReachOf(pod).Allows(node.Index) && Problem.Fits(pod.ReplacementIn(node.Cluster)!.Size, _market.FreeToday(node));

    /// <summary>
    /// What the linear program buys. It does not see spread constraints, so each type is dealt out evenly over the zones.
    /// </summary>
    private Dictionary<Node, int> LikelyCounts(List<Node> wanted)
    {
        var counts = wanted.ToDictionary(node => node, _ => 0);
        var cpuByZone = wanted.Select(ZoneOf).Distinct().ToDictionary(zone => zone, _ => 0L);
        foreach (var kind in wanted.GroupBy(KindOf).OrderByDescending(kind => kind.First().Allocatable[ResourceTable.Cpu]))
        {
            for (var left = kind.Sum(node => _relaxation.AmountOf(node, _market.Alpha)); left >= 0.5; left--)
            {
                var node = kind.MinBy(each => (counts[each] >= MostUseful(each), each.Purchase!.HourlyPrice, cpuByZone[ZoneOf(each)]))!;
                counts[node]++;
                cpuByZone[ZoneOf(node)] += node.Allocatable[ResourceTable.Cpu];
            }
        }

        return counts;

        static (Cluster, string?) ZoneOf(Node node) => (node.Cluster, node.Purchase!.Zone);
    }

    /// <summary>For each size and each set of pods that accept it, the best few types.</summary>
    private IEnumerable<Node> Promising(List<Node> wanted)
    {
        var reaches = _market.Movable.Select(_market.ReachOf).Distinct().ToList();
        (Cluster, int, string) ClassOf(Node node) =>
            (node.Cluster, NodeSize.ClassOf(node), string.Concat(reaches.Select(reach => reach.Allows(node.Index) ? '1' : '0')));
        double Value(Node node) => _relaxation.Worth(node, _market.Alpha) / Math.Max(_market.PriceOf(node), 1e-12);

        return wanted.GroupBy(ClassOf).SelectMany(alike => alike.GroupBy(KindOf)
            .OrderByDescending(kind => Math.Round(kind.Max(Value), 9))
            .ThenBy(kind => kind.Min(_market.PriceOf))
            .Take(KindsOfEachSize)
            .SelectMany(kind => kind));
    }

    /// <param name="Likely">How many of them a first plan should try to fill.</param>
    internal sealed record Entry(Purchase Offering, int Count, int Likely);
}
