using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Margins;

/// <summary>Finds the spare room that a plan takes away. What a cluster lacks today is not asked of it. Threads can share it.</summary>
internal sealed class SpareCheck
{
    private readonly Tenant[][] _tenants;
    private readonly HashSet<object> _lackingToday = [];

    public SpareCheck(Fleet fleet)
    {
        Clusters = fleet.Clusters.FindAll(cluster => !cluster.Facts.IsSilent);

        // A pod with a volume has the fewest nodes to choose from.
        _tenants = [.. fleet.Clusters.Select(cluster => Tenants.In(cluster)
            .OrderByDescending(tenant => tenant.Copy.Shape.Volumes.Any(volume => volume.Claim is not null))
            .ThenByDescending(tenant => tenant.Size[ResourceTable.Cpu])
            .ThenByDescending(tenant => tenant.Size[ResourceTable.Memory])
            .ToArray())];
        var today = new Timeline(fleet);
        foreach (var state in Clusters.Select(cluster => After(cluster, today, _ => true)))
        {
            _lackingToday.UnionWith(SubjectsOf(state, SpareRoom.Node).Where(subject => state.ShortfallOf(subject) is not null));
        }
    }

    public IReadOnlyList<Cluster> Clusters { get; }

    public static IEnumerable<object> SubjectsOf(Aftermath state, SpareRoom spare) => spare switch
    {
        SpareRoom.None => [],
        SpareRoom.Rollout => state.Deployments,

        // The largest node is the likeliest not to be absorbed.
        _ => state.KeptNodes.OrderByDescending(node => node.Allocatable[ResourceTable.Cpu]).Concat<object>(state.Deployments),
    };

    public Aftermath After(Cluster cluster, Timeline timeline, Func<Node, bool> isKept) => new(
        cluster, _tenants[cluster.Index], timeline, node => isKept(node) && !node.Fact.Annotations.ContainsKey(RestowAnnotations.ReleasedBy));

    public bool LacksToday(object subject) => _lackingToday.Contains(subject);

    public IEnumerable<Shortfall> Lost(Aftermath state, SpareRoom spare) =>
        SubjectsOf(state, spare).Where(subject => !LacksToday(subject)).Select(state.ShortfallOf).OfType<Shortfall>();

    public IEnumerable<Shortfall> Lost(Timeline timeline, Func<Node, bool> isKept, SpareRoom spare) =>
        Clusters.SelectMany(cluster => Lost(After(cluster, timeline, isKept), spare));

    /// <summary>Of the nodes, the one that mends most of the shortfalls for its price. Null if none mends any.</summary>
    public static Node? BestToKeep(Aftermath state, IReadOnlyList<Shortfall> lost, IEnumerable<Node> released, Func<Node, double> priceOf)
    {
        const int MostWeighed = 32;
        var sample = lost.Where((_, index) => index % ((lost.Count / MostWeighed) + 1) == 0).ToList();
        double Mends(Node node) => sample.Sum(shortfall => (double)state.WouldTake(node, shortfall.Homeless) / shortfall.Homeless.Count);
        return released.Select(node => (Node: node, Mends: Mends(node)))
            .Where(each => each.Mends > 0)
            .OrderBy(each => priceOf(each.Node) / each.Mends)
            .Select(each => each.Node)
            .FirstOrDefault();
    }
}
