using System.CommandLine;
using Restow.Cli.Output;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;

namespace Restow.Cli.Client;

/// <summary><c>restow fleet</c>.</summary>
internal static class FleetCommands
{
    public static Command Create()
    {
        var fleet = new ClientGroup("fleet", "Show the clusters that a gateway knows, and what they cost.");
        var (nodes, period) = (new Option<bool>("--nodes") { Description = "List every node." }, Flags.Period());

        fleet.Add("show", "Show each cluster's freshness, use and cost.", call => ShowAsync(call, call.Arguments.GetValue(nodes)), nodes);
        fleet.Add("history", "Show cost and savings over time.", call => call.ListAsync<CostPoint>(
            $"fleet/history?{call.Query(period)}",
            ["From", ">Cost a month", ">Possible saving", ">Realised saving"],
            point => [Call.Time(point.Time), Figures.Monthly(point.HourlyCost), Figures.Monthly(point.PossibleSaving), Figures.Monthly(point.RealisedSaving)]), period);
        return fleet.Command;
    }

    private static async Task ShowAsync(Call call, bool everyNode)
    {
        static string Use(IEnumerable<ResourceUse> uses) => Figures.Percent(uses.Sum(use => (double)use.Requested), uses.Sum(use => (double)use.Allocatable));

        var fleet = await call.GetAsync<FleetResource>("fleet");
        call.Write(fleet, report =>
        {
            report.Heading(fleet.Clusters.Count == 0
                ? "No agent has reported yet."
                : $"The fleet costs {Figures.Monthly(fleet.HourlyCost, fleet.Currency)} a month");
            report.Columns(["Cluster", ">Nodes", ">Pods", ">CPU", ">Memory", ">Cost a month", "Agent"], fleet.Clusters.Select(cluster => new[]
            {
                cluster.Name, $"{cluster.Nodes.Count}", $"{cluster.Pods}", Use(cluster.Nodes.Select(node => node.Cpu)), Use(cluster.Nodes.Select(node => node.Memory)), Figures.Monthly(cluster.HourlyCost),
                !cluster.Fresh ? $"silent since {Call.Time(cluster.LastSeen)}" : cluster.MovesAllowed ? "moves are on" : "only observes",
            }));
            if (everyNode)
            {
                report.Heading("Nodes");
                report.Columns(["Cluster", "Node", "Region", ">Pods", ">CPU", ">Memory", ">Cost a month", "State"], fleet.Clusters.SelectMany(cluster => cluster.Nodes.Select(node => new[]
                {
                    cluster.Name, node.Name, node.Region, $"{node.Pods}", Use([node.Cpu]), Use([node.Memory]), Figures.Monthly(node.HourlyPrice),
                    node.Released ? "released" : !node.Ready ? "not ready" : node.Cordoned ? "cordoned" : "ready",
                })));
            }
        });
    }
}
