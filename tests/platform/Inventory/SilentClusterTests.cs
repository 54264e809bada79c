using Restow.Agent.Inventory;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Planner;
using Restow.Planner.Fleet;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Solvers;

namespace Restow.Platform.Tests.Inventory;

/// <summary>In eu, db could leave r0 for a cheap node in r1. In us, which is in r0 too, web must stay near it.</summary>
public sealed class SilentClusterTests
{
    private static readonly PlannerSettings Settings = new();

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Heuristic)]
    [InlineData(SolverKind.Ilp)]
    public async Task A_bound_from_a_silent_cluster_still_holds_and_nothing_of_that_cluster_is_planned(SolverKind solver)
    {
        var (eu, us) = await ReadAsync(Clusters());

        var plan = Plan(Settings, solver, Heard(eu), Heard(us) with { IsFresh = false });

        Assert.Equal([new ReleasedNode("eu", "local", 2, PriceSource.Annotation)], plan.Release);
        Assert.Equal("Latency", Assert.Single(plan.Kept.Single(node => node.Node == "dear").Reasons).Code);
        Assert.All(plan.Kept, node => Assert.Equal("eu", node.Cluster));
        Assert.Equal((9, 7), (plan.Cost.Before, plan.Cost.After));
    }

    [Fact]
    public async Task A_silent_cluster_takes_no_pod()
    {
        var (eu, us) = (new ClusterBuilder("eu"), new ClusterBuilder("us"));
        eu.Node("dear", price: 5);
        eu.Deployment("web", ["dear"], new() { Portable = true });
        us.Stay("cheap");
        us.Deployment("web", [], new() { Portable = true });
        var facts = await ReadAsync([eu, us]);

        Assert.Single(Plan(Settings, SolverKind.Auto, Heard(facts.Eu), Heard(facts.Us)).Release);
        Assert.Empty(Plan(Settings, SolverKind.Auto, Heard(facts.Eu), Heard(facts.Us) with { IsFresh = false }).Release);
    }

    [Fact]
    public async Task A_replica_in_a_silent_cluster_does_not_let_the_others_share_a_node()
    {
        var (eu, us) = (new ClusterBuilder("eu"), new ClusterBuilder("us"));
        eu.Stay("cheap");
        eu.Node("dear", price: 5, cpu: 1);
        eu.Deployment("web", ["cheap", "dear"], new() { Portable = true });
        us.Stay("full", used: 7);
        us.Deployment("web", ["full"], new() { Portable = true });
        var facts = await ReadAsync([eu, us]);

        Assert.Single(Plan(Settings, SolverKind.Auto, Heard(facts.Eu), Heard(facts.Us)).Release);
        Assert.Empty(Plan(Settings, SolverKind.Auto, Heard(facts.Eu), Heard(facts.Us) with { IsFresh = false }).Release);
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Heuristic)]
    [InlineData(SolverKind.Ilp)]
    public async Task While_a_cluster_has_never_been_heard_pods_move_only_inside_their_region(SolverKind solver)
    {
        var (eu, _) = await ReadAsync(Clusters());

        var plan = Plan(Settings with { Clusters = ["eu", "us"] }, solver, Heard(eu));

        Assert.Equal("local", Assert.Single(plan.Release).Node);
        var reason = Assert.Single(plan.Kept.Single(node => node.Node == "dear").Reasons);
        Assert.EndsWith("must stay in r0 while the latency bounds of us are not known; plan again once that cluster's agent reports", reason.Message);
        Assert.Contains(plan.Warnings, warning => warning.Code == "SilentCluster");
    }

    [Theory]
    [InlineData(false, new[] { "us" })]
    [InlineData(true, new string[0])]
    public async Task A_restarted_planner_misses_the_clusters_of_earlier_plans_unless_its_setting_names_the_fleet(
        bool named, string[] unknown)
    {
        await using var platform = await TestPlatform.StartAsync(Clusters());
        await platform.ProposeAsync();
        var settings = Settings with { Clusters = named ? ["eu"] : [] };
        var view = new FleetView(settings, TimeProvider.System);
        view.Take(new InventoryChunk("eu", Guid.NewGuid(), 0, 1, []));
        var search = new PlanSearch(platform.Database, view, new FleetTables(settings), TimeProvider.System);

        var (facts, _) = await search.RunAsync(policy: null, _ => 0, TestPlatform.Cancellation);

        Assert.Equal(unknown, facts.UnknownClusters);
    }

    private static ClusterBuilder[] Clusters()
    {
        var (eu, us) = (new ClusterBuilder("eu", "r0"), new ClusterBuilder("us", "r0"));
        eu.Node("far", price: 1, inRegion: "r1");
        eu.Pod("far-anchor", "far");
        eu.Stay("near", used: 7);
        eu.Node("dear", price: 5, cpu: 3);
        eu.Deployment("db", ["dear"], new() { Cpu = 3 });
        eu.Node("local", price: 2, cpu: 1);
        eu.Deployment("mail", ["local"]);
        us.Node("busy", price: 7);
        us.Node("empty", price: 9);
        us.Deployment("web", ["busy"], new() { MaxLatency = "db=10ms" });
        return [eu, us];
    }

    private static async Task<(ClusterFacts Eu, ClusterFacts Us)> ReadAsync(ClusterBuilder[] clusters)
    {
        using var folder = new TempFolder();
        await using var fleet = await SimulatedFleet.StartAsync(clusters, cancellation: TestPlatform.Cancellation);
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        return (await FactsAsync("eu"), await FactsAsync("us"));

        Task<ClusterFacts> FactsAsync(string name) =>
            ClusterReader.ReadAsync(TestPlatform.QuickAgent(name, folder["kubeconfig"]), TestPlatform.Cancellation);
    }

    private static ClusterState Heard(ClusterFacts facts) => new(facts, IsFresh: true, DateTimeOffset.UtcNow, MovesAllowed: true);

    private static Plan Plan(PlannerSettings settings, SolverKind solver, params ClusterState[] clusters)
    {
        var tables = new FleetTables(settings);
        var fleet = tables.Priced(tables.Combine(clusters, DateTimeOffset.UtcNow));
        return PlanMaker.Make(fleet, new() { Solver = solver, WorkLimit = 200_000, TimeLimitSeconds = 120 }, TestPlatform.Cancellation);
    }
}
