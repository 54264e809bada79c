using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Policies;

public sealed class MarginPolicyTests
{
    [Fact]
    public async Task A_new_installation_s_policy_keeps_room_for_a_lost_node_and_leaves_new_nodes_alone()
    {
        await using var platform = await TestPlatform.StartAsync(
            Fleets.OneCluster(), new() { ServesApi = true, Planner = planner => planner with { DefaultPolicy = true } });
        using var admin = platform.Client();

        var policy = Assert.Single(await admin.ItemsAsync("policies"))!["policy"]!;

        Assert.Equal(("node", "15m"), ((string?)policy["planning"]!["spare"], (string?)policy["limits"]!["minNodeAge"]));
    }

    [Fact]
    public async Task A_node_is_left_alone_until_it_is_old_enough()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap");
        cluster.Node("new", price: 5).Merge("""{"metadata":{"creationTimestamp":"2035-01-08T11:55:00Z"}}""");
        await using var rig = await PolicyRig.StartAsync([cluster], """{"limits": {"minNodeAge": "15m"}}""");

        var early = await rig.AskAsync();
        await rig.JumpToAsync(0.25);
        var late = await rig.AskAsync();

        Assert.Equal("NewNode", (string?)early["plan"]!["kept"]![1]!["reasons"]![0]!["code"]);
        Assert.Equal("new", (string?)late["plan"]!["release"]![0]!["node"]);
    }

    [Theory]
    [InlineData(SpareRoom.None, 1)]
    [InlineData(SpareRoom.Rollout, 0)]
    public async Task A_run_keeps_the_spare_room_when_the_cluster_has_grown_since_its_plan(SpareRoom spare, int released)
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap");
        cluster.Node("dear", price: 5);
        cluster.Deployment("web", ["dear"], new() { Cpu = 2 });
        cluster.Deployment("batch", [], new() { Cpu = 1, PodSpec = """{"nodeSelector":{"kubernetes.io/hostname":"cheap"}}""" });
        await using var platform = await TestPlatform.StartAsync(cluster);
        var plan = await platform.ProposeAsync(new() { Spare = spare });
        Assert.Single(plan.Plan!.Release);

        platform.Fleet["eu"].Faults.Scale("default", "batch", 4);
        await platform.Fleet["eu"].WhenIdleAsync(TestPlatform.Cancellation);
        plan = await platform.RunAsync(plan);

        Assert.Equal(released, plan.Run!.Nodes.Count(node => node.State == NodeState.Released));
        Assert.Equal(released == 0, plan.Run.Nodes[0].Reason!.Contains("no room to roll out", StringComparison.Ordinal));
    }
}
