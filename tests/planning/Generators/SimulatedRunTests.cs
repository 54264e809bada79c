using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;

namespace Restow.Planning.Tests.Generators;

/// <summary>The simulator's kubelets, quotas and ReplicaSets share no code with the verifier, so they check it too.</summary>
public sealed class SimulatedRunTests
{
    public static TheoryData<int, SolverKind> Runs =>
        [.. from seed in RandomFleet.Seeds(3) from solver in Enum.GetValues<SolverKind>() select (3 * seed + (int)solver, solver)];

    [Theory]
    [MemberData(nameof(Runs))]
    public async Task Every_solvers_plan_runs_to_its_end_with_no_dip_and_no_rejected_pod(int seed, SolverKind solver)
    {
        var fleet = new RandomFleet(seed);
        using var files = new Scratch();
        await using var simulated = await SimulatedFleet.StartAsync(fleet.Clusters, cancellation: TestContext.Current.CancellationToken);
        simulated.WriteKubeconfig(files.PathOf("kubeconfig"));
        var before = PodCounts(simulated);

        var run = await RestowCli.JsonAsync<PlanResource>(
        [
            "apply", "--kubeconfig", files.PathOf("kubeconfig"), "--all-contexts", "--yes", "--data", files.PathOf("data"), "--settle", "0s",
            "--latency", files.Write("latency.csv", fleet.LatencyCsv()), "--solver", solver.ToString(), .. fleet.Flags(),
        ]);
        await simulated.WhenIdleAsync(TestContext.Current.CancellationToken);

        Assert.Equal(run.Plan!.Release.Count > 0 ? PlanState.Succeeded : PlanState.Empty, run.State);
        Assert.Empty(simulated.Dips);
        Assert.Empty(simulated.RejectedPods);
        Assert.Equal(before, PodCounts(simulated));
        Assert.Equal(run.Plan.Release.Count, run.Releases.Count);
        Assert.All(run.Plan.Release.SelectMany(node => simulated[node.Cluster].PodsOn(node.Node)), pod => Assert.Equal("logs", pod.Labels["app"]));
    }

    [Fact]
    public async Task Live_clusters_and_their_dumps_give_the_same_plan()
    {
        var fleet = new RandomFleet(seed: 4);
        using var files = new Scratch();
        await using var simulated = await SimulatedFleet.StartAsync(fleet.Clusters, cancellation: TestContext.Current.CancellationToken);
        simulated.WriteKubeconfig(files.PathOf("kubeconfig"));

        var live = await RestowCli.JsonAsync<Plan>(["plan", "--kubeconfig", files.PathOf("kubeconfig"), "--all-contexts", .. fleet.Flags()]);
        var dumped = await RestowCli.JsonAsync<Plan>(["plan", .. fleet.Clusters.Select(cluster => files.Write($"{cluster.Name}.json", cluster.ToJson())), .. fleet.Flags()]);

        Assert.NotEmpty(live.Slots);
        Assert.Equivalent(dumped.Slots, live.Slots, strict: true);
        Assert.Equal(dumped.Release, live.Release);
        Assert.All(simulated.Clusters, cluster => Assert.Empty(cluster.Mutations));
    }

    private static Dictionary<string, int> PodCounts(SimulatedFleet fleet) => fleet.Clusters.SelectMany(cluster => cluster.Pods).CountBy(pod => pod.Labels["app"]).ToDictionary();
}
