using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

/// <summary>What a run does about changes that it may not repair.</summary>
public sealed class ChangingFleetTests
{
    private static readonly PlanningOptions NoRepair = new() { NoRepair = true };

    [Fact]
    public async Task Unrelated_churn_does_not_stop_a_plan()
    {
        var cluster = Fleets.OneCluster();
        cluster.Deployment("other", ["cheap-1"], new() { Cpu = 0.1, PodSpec = """{"nodeSelector":{"kubernetes.io/hostname":"cheap-1"}}""" });
        await using var platform = await TestPlatform.StartAsync(cluster);
        var plan = await platform.ProposeAsync(NoRepair);
        platform.Fleet["eu"].Faults.Scale("default", "other", 3);
        platform.Fleet["eu"].Faults.StartRollout("default", "other");

        plan = await platform.RunAsync(plan);

        Assert.All(plan.Run!.Moves, move => Assert.Equal(MoveState.Moved, move.State));
        await platform.Fleet.AssertCleanAsync("eu/dear-1", "eu/dear-2");
    }

    [Fact]
    public async Task A_node_that_has_gained_a_pod_is_dropped_with_its_moves_even_if_watches_have_not_shown_it()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync(NoRepair));
        eu.Faults.SilenceWatches();
        eu.Faults.Create(new ClusterBuilder("eu").Pod("newcomer", "dear-2"));

        plan = await platform.RunAsync(plan);

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Contains("newcomer", plan.Run!.Nodes.Single(node => node.Node.Node == "dear-2").Reason);
        Assert.Equal("dear-2", eu.PodsOf("cart").Single().NodeName);
        await platform.Fleet.AssertCleanAsync("eu/dear-1");
    }

    [Fact]
    public async Task A_plan_whose_targets_have_filled_is_stale_and_touches_nothing()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync(NoRepair));
        eu.Faults.Create(new ClusterBuilder("eu").Pod("hog-1", "cheap-1", new() { Cpu = 6 }));
        eu.Faults.Create(new ClusterBuilder("eu").Pod("hog-2", "cheap-2", new() { Cpu = 7 }));

        plan = await platform.RunAsync(plan);

        Assert.Equal(PlanState.Stale, plan.State);
        Assert.Empty(eu.Mutations);
    }

    [Theory]
    [InlineData(StepKind.Surge)]
    [InlineData(StepKind.Prepare)]
    [InlineData(StepKind.Commit)]
    public async Task A_rollout_in_mid_move_leaves_no_pod_of_the_old_version_and_the_rest_goes_on(StepKind before)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var eu = platform.Fleet["eu"];

        var plan = await RunWithAsync(platform, before, () => eu.Faults.StartRollout("default", "web"));

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Equal([MoveState.Moved, MoveState.Dropped], plan.Run!.Moves.OrderBy(move => move.Move.Workload).Select(move => move.State));
        await platform.Fleet.AssertCleanAsync([.. plan.Releases.Select(release => $"eu/{release.Node}")]);
        Assert.Equal([true, true], eu.PodsOf("web").Select(pod => pod.Annotations.ContainsKey("kubectl.kubernetes.io/restartedAt")));
    }

    [Theory]
    [InlineData(StepKind.Prepare)]
    [InlineData(StepKind.Commit)]
    public async Task A_sibling_that_stays_unready_keeps_the_old_pod_and_the_undo_costs_no_Ready_pod(StepKind before)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { Agent = agent => agent with { SiblingTimeout = TimeSpan.FromMilliseconds(200) } });
        var eu = platform.Fleet["eu"];
        var pods = eu.PodsOf("web").OrderBy(pod => pod.NodeName).Select(pod => pod.Name).ToList();

        var plan = await RunWithAsync(platform, before, () => eu.Faults.SetReady("default", pods[0], ready: false));

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Contains($"{pods[0]} of web is not Ready", plan.Run!.Moves.Single(move => move.Move.Workload == "web").Reason);
        await platform.Fleet.AssertCleanAsync("eu/dear-2");
        var replacement = plan.Run.Moves.Single(move => move.Move.Workload == "web").Replacement;
        Assert.Equal(new[] { pods[1], replacement }.Order(), eu.PodsOf("web").Where(pod => pod.Serving).Select(pod => pod.Name).Order());
        Assert.DoesNotContain(platform.Fleet.Dips, dip => dip.Cause != DipCause.Fault);
    }

    [Fact]
    public async Task If_the_ReplicaSet_removes_a_sibling_after_all_the_old_pod_is_unmarked_and_its_node_kept()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var eu = platform.Fleet["eu"];
        var (sibling, old) = (eu.PodsOf("web").Single(pod => pod.NodeName == "cheap-1"), eu.PodsOf("web").Single(pod => pod.NodeName == "dear-1"));
        eu.Faults.AfterRequest = request =>
        {
            _ = request is { Verb: "patch" } && request.Name == old.Name && eu.Faults.SetReady("default", sibling.Name, ready: false);
            return Task.FromResult<ApiFailure?>(null);
        };

        var plan = await platform.RunAsync(await platform.ProposeAsync(NoRepair));

        Assert.Equal(MoveState.Dropped, plan.Run!.Moves.Single(move => move.Move.Workload == "web").State);
        await platform.Fleet.AssertCleanAsync("eu/dear-2");
        Assert.Contains(old.Name, eu.PodsOf("web").Select(pod => pod.Name));
    }

    [Fact]
    public async Task A_target_that_is_full_for_a_moment_gets_another_try()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(1));
        var eu = platform.Fleet["eu"];
        platform.Bus.Before(StepKind.Surge, () => eu.Faults.Create(new ClusterBuilder("eu").Pod("brief", "cheap")));
        platform.Bus.Before(StepKind.Undo, () => eu.Faults.Delete(Kinds.Pod, "default", "brief"));

        var plan = await platform.RunAsync(await platform.ProposeAsync(NoRepair));

        Assert.Equal((PlanState.Succeeded, 1), (plan.State, plan.Run!.Moves[0].Retries));
    }

    [Fact]
    public async Task A_latency_group_stays_whole_when_one_of_its_moves_no_longer_holds()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters());

        var plan = await RunWithAsync(platform, StepKind.Prepare, () => platform.Fleet["eu"].Faults.Patch(Kinds.Deployment, "default", "cache", """{"spec":{"paused":true}}"""));

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Equal(2, platform.Fleet["us"].PodsOn("dear").Count);
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task If_something_resets_the_targets_replicas_the_source_keeps_its_pod()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters());
        var (eu, totals) = (platform.Fleet["eu"], platform.Fleet.ReplicaTotals());
        eu.Faults.AfterRequest = request =>
        {
            _ = request is { Verb: "patch", Kind: Kinds.Deployment, Name: "web" } && eu.Faults.Scale("default", "web", 0);
            return Task.FromResult<ApiFailure?>(null);
        };

        await platform.RunAsync(await platform.ProposeAsync(NoRepair));

        await platform.Fleet.WhenIdleAsync(TestPlatform.Cancellation);
        Assert.True(Assert.Single(platform.Fleet["us"].PodsOf("web")).Serving);
        Assert.Equal(totals, platform.Fleet.ReplicaTotals());
        Assert.Empty(platform.Fleet.Leftovers());
    }

    [Fact]
    public async Task If_a_pod_that_has_arrived_stops_serving_the_source_keeps_its_own()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), new() { Executor = executor => executor with { ReadyTimeout = TimeSpan.FromSeconds(3) } });
        var (eu, totals) = (platform.Fleet["eu"], platform.Fleet.ReplicaTotals());

        await RunWithAsync(platform, StepKind.Confirm, () => eu.Faults.SetReady("default", eu.PodsOf("web").Single().Name, ready: false));

        await platform.Fleet.AssertCleanAsync("eu/dear");
        Assert.Empty(platform.Fleet.Dips);
        Assert.True(Assert.Single(platform.Fleet["us"].PodsOf("web")).Serving);
        Assert.Equal(totals, platform.Fleet.ReplicaTotals());
    }

    [Fact]
    public async Task A_source_that_gets_its_order_late_waits_for_the_targets_word_again()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair(), new() { Executor = executor => executor with { ConfirmedFor = TimeSpan.FromSeconds(2) } });
        var eu = platform.Fleet["eu"];
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Retire });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "retiring");
        var arrived = eu.PodsOf("web").Single().Name;
        eu.Faults.SetReady("default", arrived, ready: false);
        await Eventually.HoldsAsync(() => platform.Bus.Sent.OfType<StepCommand>().Any(command => command.ConfirmedUntil < DateTimeOffset.UtcNow));

        platform.Bus.Heal();
        await platform.UntilAsync(plan, plan => plan.Run?.Phase == "confirming");
        Assert.Equal(2, platform.Fleet["us"].PodsOn("dear").Count(pod => pod.Serving));

        eu.Faults.SetReady("default", arrived, ready: true);
        Assert.Equal(PlanState.Succeeded, (await platform.EndOfAsync(plan)).State);
        await platform.Fleet.AssertCleanAsync("us/dear");
        Assert.Empty(platform.Fleet.Dips);
    }

    [Fact]
    public async Task A_budget_that_tightens_after_the_review_keeps_a_pod_in_its_cluster()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair());
        var us = platform.Fleet["us"];
        platform.Bus.Before(StepKind.Prepare, () => us.Faults.Create(new ClusterBuilder("us").Budget("web", """{"minAvailable":1}""")));

        var plan = await platform.RunAsync(await platform.ProposeAsync(NoRepair));

        Assert.Contains("PodDisruptionBudget web", plan.Run!.Moves.Single(move => move.Move.Workload == "web").Reason);
        Assert.Equal(2, us.PodsOn("dear").Count);
        await platform.Fleet.AssertCleanAsync();
    }

    private static bool IsWeb(MoveOrder order) => order.Move.Workload == "web";

    /// <summary>Makes the change just before web's first step of that kind reaches an agent.</summary>
    private static async Task<PlanResource> RunWithAsync(TestPlatform platform, StepKind before, Action change)
    {
        var once = platform.Bus.Before(message => message is StepCommand command && command.Kind == before && command.Moves.Any(IsWeb), change);
        var plan = await platform.RunAsync(await platform.ProposeAsync(NoRepair));
        Assert.True(once.IsValueCreated);
        return plan;
    }
}
