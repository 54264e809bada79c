using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;

namespace Restow.Planner.Fleet;

internal static class FleetApi
{
    public static void MapFleet(this IEndpointRouteBuilder api) => api.MapGet("/fleet", GetFleet);

    public static FleetResource GetFleet(FleetView fleet, FleetTables tables, TimeProvider time)
    {
        var states = fleet.Clusters();
        var priced = tables.Priced(new FleetFacts([.. states.Select(state => state.Facts)], time.GetUtcNow()));
        var clusters = states.Zip(priced.Clusters, Describe).ToList();
        return new FleetResource(clusters, Math.Round(clusters.Sum(cluster => cluster.HourlyCost), 6));
    }

    private static ClusterResource Describe(ClusterState state, ClusterFacts cluster)
    {
        var podsByNode = cluster.Facts.OfType<PodFact>().Where(pod => !pod.IsFinished()).CountBy(pod => pod.NodeName ?? "").ToDictionary();
        var nodes = cluster.Facts.OfType<NodeFact>().Select(node => new NodeResource(
            node.Name,
            node.RegionIn(cluster.Name),
            node.InstanceType(),
            cluster.Prices[node.Name].Hourly,
            cluster.Prices[node.Name].Source,
            node.Ready,
            node.Unschedulable,
            node.Annotations.ContainsKey(RestowAnnotations.ReleasedBy),
            podsByNode.GetValueOrDefault(node.Name))).ToList();
        var cost = Math.Round(nodes.Sum(node => node.HourlyPrice), 6);
        return new ClusterResource(cluster.Name, state.IsFresh, state.CurrentAt, state.MovesAllowed, cost, nodes.Sum(node => node.Pods), nodes)
        {
            StalePrices = cluster.Feed?.StaleReason,
        };
    }
}
