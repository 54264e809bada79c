using Restow.Rules.Fleets;
using Restow.Rules.Purchases;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Bounds;

/// <summary>The nodes that are kept must between them supply the demand.</summary>
/// <param name="Supply">By node index.</param>
internal sealed record CoverRow(long[] Supply, long Demand)
{
    /// <summary>The node's supply, in units that make the demand 1, or -1 for a limit on purchases.</summary>
    public double ShareOf(Node node) => (double)Supply[node.Index] / Math.Max(1, Math.Abs(Demand));
}

/// <summary>
/// What every plan has in common, whatever its slots: the kept nodes hold the pods. There is a row for each resource in each pool,
/// which is a set of nodes that some pods cannot leave. Held nodes are kept, so their supply is already taken off the demand.
/// </summary>
internal sealed class Cover
{
    private const int MostPools = 24;

    /// <summary>Rows are scaled down to this, so that no sum overflows.</summary>
    private const long LargestDemand = 1L << 40;

    private readonly Problem _problem;

    public Cover(Problem problem)
    {
        _problem = problem;
        Candidates = Array.FindAll(problem.Priced, node => !problem.IsHeld(node));
        HeldCost = problem.Billed.Where(problem.IsHeld).Sum(problem.PriceOf);
        var byReach = problem.Movable.GroupBy(problem.ReachOf).ToList();
        AddPool(problem.Movable, node => node.IsOpen && !node.Cluster.Facts.IsSilent);
        var openNodes = problem.Fleet.Nodes.Count(node => node.IsOpen);
        foreach (var pool in byReach.Where(pods => pods.Key.Nodes.Length < openNodes).OrderByDescending(pods => pods.Count()).Take(MostPools))
        {
            AddPool([.. byReach.Where(pods => pods.Key.IsWithin(pool.Key)).SelectMany(pods => pods)], node => pool.Key.Allows(node.Index));
        }

        // Each pod of a released node is a move, so all others must be on nodes that are kept.
        AddRow(node => problem.MovableOn(node).Length, (Int128)problem.Movable.Length - problem.MaxMoves);
        foreach (var limit in problem.Book.ReleaseLimits)
        {
            var members = limit.Nodes.Intersect(Candidates).ToHashSet();
            AddRow(node => members.Contains(node) ? 1 : 0, members.Count - limit.Most);
        }

        foreach (var limit in problem.ForSale.Length == 0 ? [] : problem.Book.PurchaseLimits)
        {
            AddLimit(limit);
        }
    }

    /// <summary>The nodes that a plan may or may not keep.</summary>
    public Node[] Candidates { get; }

    public double HeldCost { get; }

    public List<CoverRow> Rows { get; } = [];

    /// <summary>The least that the pod takes, wherever it ends.</summary>
    public static long Least(Pod pod, int resource) => Math.Min(pod.Running.Size[resource], pod.Replacements.Min(copy => copy.Size[resource]));

    private void AddPool(Pod[] pods, Func<Node, bool> isInPool)
    {
        foreach (var resource in _problem.Scarce)
        {
            var atHome = new Int128[_problem.Fleet.Nodes.Count];
            Array.ForEach(pods, pod => atHome[pod.Home.Index] += Least(pod, resource));

            // Any kept node can hold on to its own pods, even one that is closed or overfull.
            AddRow(node => Int128.Max(atHome[node.Index], isInPool(node) ? _problem.FreeOfMovable(node)[resource] : 0), atHome.Aggregate(Int128.Zero, (sum, each) => sum + each));
        }
    }

    /// <summary>"At most" is "at least" with the signs turned. Only a limit that the nodes for sale could pass needs a row.</summary>
    private void AddLimit(PurchaseLimit limit)
    {
        long[] supply = [.. _problem.Fleet.Nodes.Select(node => node.Purchase is { } purchase ? -limit.WeightOf(purchase) : 0)];
        if (_problem.ForSale.Sum(node => -(double)supply[node.Index] * _problem.CountOf(node)) > limit.Most)
        {
            Rows.Add(new CoverRow(supply, -limit.Most));
        }
    }

    private void AddRow(Func<Node, Int128> supplyOf, Int128 demand)
    {
        demand = _problem.Fleet.Nodes.Where(_problem.IsHeld).Aggregate(demand, (rest, node) => rest - supplyOf(node));
        if (demand > 0)
        {
            var unit = (demand / LargestDemand) + 1;
            Rows.Add(new CoverRow([.. _problem.Fleet.Nodes.Select(node => (long)((Int128.Min(supplyOf(node), demand) + unit - 1) / unit))], (long)(demand / unit)));
        }
    }
}
