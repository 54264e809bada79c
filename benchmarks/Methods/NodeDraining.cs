using Restow.Benchmarks.Fleets;

namespace Restow.Benchmarks.Methods;

/// <summary>
/// Consolidation as Karpenter and the cluster autoscaler do it: drain a node if all its pods fit on the others, then look again.
/// It is kinder than either tool: it tries the dearest node first, and sends each pod to the cheapest, fullest node.
/// </summary>
internal static class NodeDraining
{
    /// <param name="keepBounds">Tight bounds are required pod affinities by region. Else the tool knows nothing of them.</param>
    public static Schedule Plan(PaperFleet fleet, bool keepBounds)
    {
        var cluster = new RollingCluster(fleet);
        var kept = fleet.NodeIds.ToList();
        while (kept.Where(node => fleet.PriceOf(node) > 0).OrderByDescending(fleet.PriceOf).ThenByDescending(cluster.FreeOn)
            .FirstOrDefault(node => TryDrain(cluster, node, kept, keepBounds), -1) is >= 0 and var drained)
        {
            kept.Remove(drained);
        }

        return cluster.Schedule;
    }

    private static bool TryDrain(RollingCluster cluster, int source, List<int> kept, bool keepBounds)
    {
        var fleet = cluster.Fleet;
        foreach (var pod in cluster.PodsOn(source).OrderByDescending(cluster.SizeOf))
        {
            // A partner that is yet to leave the node does not hold the pod back: it will have to follow.
            var anchors = keepBounds ? fleet.Partners[pod].Select(cluster.NewestNodeOf).Where(node => node != source).ToList() : [];
            var target = kept
                .Where(node => node != source && cluster.Fits(pod, node) && anchors.TrueForAll(anchor => fleet.Regions[anchor] == fleet.Regions[node]))
                .OrderBy(fleet.PriceOf).ThenBy(cluster.FreeOn)
                .FirstOrDefault(-1);
            if (target < 0)
            {
                cluster.AbandonSlot();
                return false;
            }

            cluster.Start(pod, target);
        }

        cluster.EndSlot();
        return true;
    }
}
