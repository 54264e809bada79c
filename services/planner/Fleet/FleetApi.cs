using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Planner.Access;
using Restow.Planner.Api;
using Restow.Planner.Costs;

namespace Restow.Planner.Fleet;

internal static class FleetApi
{
    public static void MapFleet(this IEndpointRouteBuilder api)
    {
        var fleet = api.MapGroup("/fleet").WithTags("Fleet");
        fleet.MapGet("", GetFleet).Needs(Right.Read, "Clusters, their freshness, and each node's price and use");
        fleet.MapGet("/history", GetHistoryAsync).Needs(Right.Read, "Cost, possible saving and realised saving over time");
    }

    public static FleetResource GetFleet(FleetView fleet, FleetTables tables, TimeProvider time)
    {
        var states = fleet.Clusters();
        var priced = tables.Priced(new FleetFacts([.. states.Select(state => state.Facts)], time.GetUtcNow()));
        var clusters = states.Zip(priced.Clusters, Describe).ToList();
        return new FleetResource(clusters, Math.Round(clusters.Sum(cluster => cluster.HourlyCost), 6)) { Currency = priced.Currency };
    }

    private static async Task<Page<CostPoint>> GetHistoryAsync(string? from, string? to, CostHistory history, CancellationToken cancellation) =>
        new(await history.ReadAsync(Query.Time(from, "from"), Query.Time(to, "to"), cancellation), Next: null);

    private static ClusterResource Describe(ClusterState state, ClusterFacts cluster)
    {
        var nodes = NodeLoad.In(cluster).Select(Describe).ToList();
        var cost = Math.Round(nodes.Sum(node => node.HourlyPrice), 6);
        return new ClusterResource(cluster.Name, state.IsFresh, state.CurrentAt, state.MovesAllowed, cost, nodes.Sum(node => node.Pods), nodes)
        {
            StalePrices = cluster.Feed?.StaleReason,
        };
    }

    private static NodeResource Describe(NodeLoad load)
    {
        var node = load.Node;
        return new NodeResource(node.Name, node.RegionIn(load.Cluster), node.InstanceType(), load.Price.Hourly, load.Price.Source, node.Ready, node.Unschedulable, load.IsReleased, load.Pods.Count)
        {
            Zone = node.Zone(),
            Cpu = load.Cpu,
            Memory = load.Memory,
        };
    }
}
