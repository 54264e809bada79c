using Restow.Agent;
using Restow.Agent.Inventory;
using Restow.Contracts.Facts;
using Restow.Simulator;
using Restow.Tables;

namespace Restow.Cli.Demo;

/// <summary>What the clusters themselves say of a run. Costs are per hour.</summary>
internal sealed record DemoReadBack(double CostBefore, double CostAfter, int Dips, int RejectedPods);

/// <summary>The demo's running clusters, and a folder for its files that goes with them.</summary>
internal sealed class DemoWorld(SimulatedFleet fleet) : IAsyncDisposable
{
    public static readonly SimulatorOptions Pace = new()
    {
        StartDelay = TimeSpan.FromSeconds(1),
        StopDelay = TimeSpan.FromSeconds(0.5),
        AutoscalerDelay = TimeSpan.FromSeconds(1),
        BootDelay = TimeSpan.FromSeconds(2),
        SizeOf = DemoFleetCluster.SizeOf,
    };

    private double _costBefore;

    public string Folder { get; } = Directory.CreateTempSubdirectory("restow-demo-").FullName;

    public string LatencyFile => Path.Combine(Folder, "latency.csv");

    public IReadOnlyList<AgentSettings> Agents =>
    [
        .. fleet.Clusters.Select(cluster => new AgentSettings
        {
            Cluster = cluster.Name,
            Context = cluster.Name,
            Kubeconfig = Kubeconfig,
            AllowMoves = true,
            Provision = cluster.List("NodePool").Count > 0 ? ProvisionMode.Karpenter : ProvisionMode.None,
        }),
    ];

    private string Kubeconfig => Path.Combine(Folder, "kubeconfig");

    public static async Task<DemoWorld> StartAsync(CancellationToken cancellation)
    {
        var fleet = await SimulatedFleet.StartAsync(DemoFleet.Clusters(), Pace, cancellation);
        var world = new DemoWorld(fleet);
        fleet.WriteKubeconfig(world.Kubeconfig);
        var rows = DemoFleet.Latencies.Select(latency => FormattableString.Invariant($"{latency.From},{latency.To},{latency.Milliseconds}"));
        await File.WriteAllLinesAsync(world.LatencyFile, rows.Prepend("from,to,ms"), CancellationToken.None);
        world._costBefore = await world.CostAsync(CancellationToken.None);
        return world;
    }

    public async Task<DemoReadBack> ReadBackAsync(CancellationToken cancellation) => new(_costBefore, await CostAsync(cancellation), fleet.Dips.Count, fleet.RejectedPods.Count);

    public async ValueTask DisposeAsync()
    {
        await fleet.DisposeAsync();
        Directory.Delete(Folder, recursive: true);
    }

    private async Task<double> CostAsync(CancellationToken cancellation)
    {
        var clusters = await Task.WhenAll(Agents.Select(agent => ClusterReader.ReadAsync(agent, cancellation)));
        var priced = FleetPricing.Apply(new FleetFacts(clusters, TimeProvider.System.GetUtcNow()), userPrices: null);
        return Math.Round(priced.Clusters.SelectMany(cluster => cluster.Prices.Values).Sum(price => price.Hourly), 6);
    }
}
