using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class CohortTests
{
    [Fact]
    public async Task A_slow_pod_holds_up_only_its_own_node()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(4));
        var eu = platform.Fleet["eu"];
        eu.Faults.BreakImage("example.test/app-0:1", StartFailure.NeverReady);

        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Releases.Count == 3);

        Assert.Equal((PlanState.Running, MoveState.Starting), (plan.State, plan.Run!.Moves.Single(move => move.Move.Workload == "app-0").State));
        eu.Faults.SetReady("default", platform.Fleet.Replacements().Single().Name, ready: true);
        Assert.Equal(plan.PromisedSaving, (await platform.EndOfAsync(plan)).AchievedSaving);
        await platform.Fleet.AssertCleanAsync("eu/dear-0", "eu/dear-1", "eu/dear-2", "eu/dear-3");
    }

    [Fact]
    public async Task When_no_pod_starts_only_a_first_wave_is_tried_on_the_costliest_nodes_until_the_limit_of_failures()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(12), new()
        {
            Executor = executor => executor with { FirstWave = 1, ReadyTimeout = TimeSpan.FromMilliseconds(500) },
        });
        platform.Fleet["eu"].Faults.BreakNode("cheap", StartFailure.ImagePullBackOff);
        var proposal = await platform.ProposeAsync(new() { NoRepair = true });

        var plan = await platform.RunAsync(proposal);

        Assert.Equal(PlanState.Failed, plan.State);
        Assert.StartsWith("3 moves failed, so no more were started.", plan.Reason);
        Assert.Equal(["app-0", "app-1", "app-2"], platform.Fleet.PodsCreated().Select(pod => pod.Name[..5]));
        await platform.Fleet.AssertCleanAsync();
    }

    [Theory]
    [InlineData(0, MoveState.Undone)]
    [InlineData(1, MoveState.Moved)]
    public async Task At_the_limit_of_failures_a_move_in_flight_goes_on_unless_the_limit_is_zero(int limit, MoveState other)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(2));
        var eu = platform.Fleet["eu"];
        eu.Faults.BreakImage("example.test/app-0:1", StartFailure.CrashLoopBackOff);
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.ActAsync(await platform.ProposeAsync(new() { MaxFailures = limit }), PlanAction.Approve);
        await platform.UntilAsync(plan, plan => plan.Run?.Moves[0].State == MoveState.Failed);

        platform.Bus.Heal();
        plan = await platform.EndOfAsync(plan);

        Assert.Equal((PlanState.Failed, other), (plan.State, plan.Run!.Moves[1].State));
        await platform.Fleet.AssertCleanAsync(other == MoveState.Moved ? ["eu/dear-1"] : []);
    }

    [Theory]
    [InlineData("1", 1)]
    [InlineData("\"30%\"", 2)]
    public async Task A_workload_has_no_more_replacements_at_once_than_its_maxSurge(string maxSurge, int most)
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap", cpu: 16);
        cluster.Node("dear", price: 50, cpu: 5);
        cluster.Deployment("web", [.. Enumerable.Repeat("dear", 5)], new() { Spec = $$"""{"strategy":{"rollingUpdate":{"maxSurge":{{maxSurge}} } } }""" });
        await using var platform = await TestPlatform.StartAsync(cluster);
        var (eu, surplus) = (platform.Fleet["eu"], new ConcurrentQueue<int>());
        eu.Watch(_ => surplus.Enqueue(eu.PodsOf("web").Count() - 5));

        await platform.RunAsync();

        Assert.Equal(most, surplus.Max());
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task A_workload_that_fails_twice_is_backed_off_and_the_others_go_on()
    {
        var cluster = Fleets.OnePodANode(1);
        cluster.Stay("roomy");
        string[] nodes = ["bad-1", "bad-2", "bad-3"];
        Array.ForEach(nodes, node => cluster.Node(node, price: 50, cpu: 1));
        cluster.Deployment("bad", nodes, new() { Image = "example.test/bad:1" });
        await using var platform = await TestPlatform.StartAsync(cluster);
        platform.Fleet["eu"].Faults.BreakImage("example.test/bad:1", StartFailure.CrashLoopBackOff);

        var plan = await platform.RunAsync(await platform.ProposeAsync(new() { AllowCollapse = true }));

        var bad = plan.Run!.Moves.Where(move => move.Move.Workload == "bad").OrderBy(move => move.State).ToList();
        Assert.Equal([MoveState.Dropped, MoveState.Failed, MoveState.Failed], bad.Select(move => move.State));
        Assert.Contains("backed off", bad[0].Reason);
        await platform.Fleet.AssertCleanAsync("eu/dear-0");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_pod_that_is_Pending_only_because_of_the_cordons_gets_the_cheapest_node_back_even_in_a_pause(bool paused)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var eu = platform.Fleet["eu"];
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "preparing");
        await (paused ? platform.ActAsync(plan, PlanAction.Pause) : Task.CompletedTask);

        eu.Faults.Create(new ClusterBuilder("eu").Pod("too-large", node: null, new() { Cpu = 64 }));
        eu.Faults.Create(Avoiding("cheap-1", "cheap-2"));

        await Eventually.HoldsAsync(() => eu.Find(Kinds.Pod, "default", "urgent")!.Serving);
        platform.Bus.Heal();
        plan = await platform.EndOfAsync(paused ? await platform.ActAsync(plan, PlanAction.Resume) : plan);
        Assert.Contains("default/urgent is Pending", plan.Run!.Nodes.Single(node => node.Node.Node == "dear-2").Reason);
        await platform.Fleet.AssertCleanAsync("eu/dear-1");
    }

    [Fact]
    public async Task A_node_that_was_released_with_a_cordon_alone_is_taken_back_for_a_Pending_pod()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(2));
        var eu = platform.Fleet["eu"];
        eu.Faults.BreakImage("example.test/app-0:1", StartFailure.NeverReady);
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Releases.Count == 1);

        eu.Faults.Create(Avoiding("cheap", "dear-0"));

        await Eventually.HoldsAsync(() => eu.Find(Kinds.Pod, "default", "urgent")!.Serving);
        eu.Faults.SetReady("default", platform.Fleet.Replacements().Single().Name, ready: true);
        plan = await platform.EndOfAsync(plan);
        Assert.Equal(100, plan.AchievedSaving);
        Assert.Contains(await platform.AuditAsync(plan), entry => entry is { Action: "node.taken-back", Subject: "dear-1" });
        await platform.Fleet.AssertCleanAsync("eu/dear-0");
    }

    private static JsonObject Avoiding(string one, string other) => new ClusterBuilder("eu").Pod("urgent", node: null, new()
    {
        PodSpec = $$"""
            {"affinity": {"nodeAffinity": {"requiredDuringSchedulingIgnoredDuringExecution": {"nodeSelectorTerms": [
                {"matchExpressions": [{"key": "kubernetes.io/hostname", "operator": "NotIn", "values": ["{{one}}", "{{other}}"]}]}
            ]} } } }
            """,
    });
}
