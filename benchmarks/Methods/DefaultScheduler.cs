using Restow.Benchmarks.Fleets;

namespace Restow.Benchmarks.Methods;

/// <summary>
/// The paper's Kubernetes baseline: restart every pod outside the cheapest region, the dearest region first, and let the
/// scheduler place each by MostAllocated, a preference for cheap regions and a preference for its partners' region.
/// </summary>
internal static class DefaultScheduler
{
    // The default profile's weights; NodeResourcesFit has 1.
    private const int NodeAffinityWeight = 2;
    private const int PodAffinityWeight = 2;

    public static Schedule Plan(PaperFleet fleet)
    {
        var cluster = new RollingCluster(fleet);
        foreach (var region in fleet.PodIds.GroupBy(pod => fleet.PriceOf(fleet.Pods[pod].Home)).Where(region => region.Key > 0).OrderByDescending(region => region.Key))
        {
            cluster.Roll(region, pod => Choose(cluster, pod));
        }

        return cluster.Schedule;
    }

    /// <summary>As in the scheduler, both affinity scores are scaled over the nodes that have room.</summary>
    public static int? Choose(RollingCluster cluster, int pod)
    {
        var fleet = cluster.Fleet;
        var open = fleet.NodeIds.Where(node => cluster.Fits(pod, node)).ToList();
        if (open.Count == 0)
        {
            return null;
        }

        var dearest = fleet.NodeIds.Max(fleet.PriceOf);
        var partnerRegions = fleet.Partners[pod].Select(partner => fleet.Regions[cluster.NewestNodeOf(partner)]).ToList();
        var (bestCheapness, fewestPartners, mostPartners) = (open.Max(Cheapness), open.Min(Partners), open.Max(Partners));
        return open.MaxBy(node =>
            Share(PaperFleet.NodeMillicores - cluster.FreeOn(node) + cluster.SizeOf(pod), PaperFleet.NodeMillicores)
            + (NodeAffinityWeight * Share(Cheapness(node), bestCheapness))
            + (PodAffinityWeight * Share(Partners(node) - fewestPartners, mostPartners - fewestPartners)));

        int Cheapness(int node) => dearest - fleet.PriceOf(node);

        int Partners(int node) => partnerRegions.Count(region => region == fleet.Regions[node]);
    }

    private static double Share(int part, int whole) => whole == 0 ? 0 : (double)part / whole;
}
