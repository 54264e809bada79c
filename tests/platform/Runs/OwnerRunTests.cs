using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

/// <summary>Runs that move the pods of Rollouts, Kruise and operators, and those that need not keep a node.</summary>
public sealed class OwnerRunTests
{
    private static readonly PlanningOptions Restarts = new() { AllowRestarts = true };

    private readonly ClusterBuilder _cluster = new("eu");

    public OwnerRunTests()
    {
        _cluster.Stay("cheap-1");
        _cluster.Stay("cheap-2");
        _cluster.Node("dear", price: 5);
    }

    [Fact]
    public async Task A_Rollout_s_old_pod_goes_only_once_its_Service_lists_the_replacement()
    {
        var old = _cluster.Rollout("web", ["dear"])[0];
        await using var platform = await TestPlatform.StartAsync(_cluster, new() { Simulator = new() { EndpointDelay = TimeSpan.FromSeconds(1) } });
        var (eu, listed) = (platform.Fleet["eu"], 0);
        int ReadyEndpoints() =>
            eu.Find(Kinds.EndpointSlice, "default", "web")?.Json.Items("endpoints").Count(endpoint => endpoint.Flag("conditions", "ready")) ?? 0;
        await Eventually.HoldsAsync(() => ReadyEndpoints() == 1);
        eu.Watch(request =>
        {
            if (request is { Verb: "patch", Kind: Kinds.Pod } && request.Name == old)
            {
                listed = ReadyEndpoints();
            }
        });

        var plan = await platform.RunAsync();

        Assert.Equal((PlanState.Succeeded, 2), (plan.State, listed));
        Assert.Equal("ReplicaSet", eu.PodsOf("web").Single().Owners.Single(owner => owner.IsController).Kind);
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task A_canary_that_begins_before_the_commit_undoes_the_move()
    {
        var old = _cluster.Rollout("web", ["dear"])[0];
        await using var platform = await TestPlatform.StartAsync(_cluster);
        var eu = platform.Fleet["eu"];
        platform.Bus.Before(StepKind.Commit, () => eu.Faults.Patch("Rollout", "default", "web", """{"spec":{"replicas":1,"minReadySeconds":1}}"""));

        var plan = await platform.RunAsync(await platform.ProposeAsync(new() { NoRepair = true }));

        Assert.Equal((PlanState.Stale, old), (plan.State, eu.PodsOf("web").Single().Name));
        await platform.Fleet.AssertCleanAsync();
    }

    [Fact]
    public async Task An_agent_that_may_not_read_endpoints_says_why_the_move_cannot_be_made_safe()
    {
        _cluster.Rollout("web", ["dear"]);
        await using var platform = await TestPlatform.StartAsync(_cluster);
        platform.Fleet["eu"].Faults.BeforeRequest = request => Task.FromResult(request.Kind == Kinds.EndpointSlice ? new ApiFailure(403, "Forbidden", "no right") : null);

        var plan = await platform.RunAsync();

        Assert.Contains("cannot be made safe", plan.Run!.Nodes.Single().Reason);
        Assert.Empty(platform.Fleet.PodsCreated());
    }

    [Theory]
    [InlineData("apps.kruise.io/v1alpha1", "CloneSet")]
    [InlineData("apps.kruise.io/v1beta1", "StatefulSet")]
    [InlineData("postgresql.cnpg.io/v1", "Cluster")]
    [InlineData("core.strimzi.io/v1", "StrimziPodSet")]
    public async Task The_pods_of_other_owners_are_evicted_one_at_a_time(string apiVersion, string kind)
    {
        var marked = new WorkloadOptions { Annotations = new Dictionary<string, string> { [RestowAnnotations.Restartable] = "true" } };
        _cluster.Owned(apiVersion, kind, "db", ["dear", "dear", "cheap-1"], marked);
        await using var platform = await TestPlatform.StartAsync(_cluster, new() { Simulator = new() { StartDelay = TimeSpan.FromMilliseconds(500) } });

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal([MoveState.Moved, MoveState.Moved], plan.Run!.Moves.Select(move => move.State));
        Assert.Equal([2, 2], platform.Fleet.Dips.Select(dip => dip.Ready));
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task The_successor_of_a_crash_looping_pod_need_not_turn_Ready()
    {
        _cluster.Deployment("web", ["dear"]);
        _cluster.Items[^1].Merge(OtherWorkloads.CrashLooping);
        await using var platform = await TestPlatform.StartAsync(_cluster);
        platform.Fleet["eu"].Faults.BreakImage(new WorkloadOptions().Image, StartFailure.CrashLoopBackOff);

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal((PlanState.Succeeded, 0), (plan.State, plan.Summary!.Downtime.Count));
        Assert.False(platform.Fleet["eu"].PodsOf("web").Single().Ready);
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task One_that_recovers_before_its_eviction_is_left_alone()
    {
        var pod = _cluster.Deployment("web", ["dear"])[0];
        _cluster.Items[^1].Merge(OtherWorkloads.CrashLooping);
        await using var platform = await TestPlatform.StartAsync(_cluster);
        platform.Bus.Before(StepKind.Evict, () => platform.Fleet["eu"].Faults.SetReady("default", pod, ready: true));

        await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Empty(platform.Fleet.Evictions());
        await platform.Fleet.AssertCleanAsync();
    }

    [Fact]
    public async Task A_workload_s_marks_free_a_host_path_and_a_pod_of_the_node_in_the_agent_s_own_checks_too()
    {
        _cluster.Deployment("helper", ["dear"]);
        _cluster.Items[^3].Merge("""{"metadata":{"annotations":{"restow.io/per-node":"true"}}}""");
        _cluster.Deployment("web", ["dear"], new() { PodSpec = """{"volumes":[{"name":"cache","hostPath":{"path":"/srv/cache"}}]}""" });
        _cluster.Items[^3].Merge("""{"metadata":{"annotations":{"cluster-autoscaler.kubernetes.io/safe-to-evict":"true"}}}""");
        await using var platform = await TestPlatform.StartAsync(_cluster);

        var plan = await platform.RunAsync();

        Assert.Equal((PlanState.Succeeded, "web"), (plan.State, plan.Run!.Moves.Single().Move.Workload));
        Assert.Equal("helper", platform.Fleet["eu"].PodsOn("dear").Single().Labels["app"]);
    }

    [Theory]
    [InlineData(7, 2)]
    [InlineData(4, 1)]
    public async Task Pods_are_evicted_together_only_if_each_has_room_wherever_the_other_lands(double room, int together)
    {
        // Only cheap-1 has the zone of the large pod's disk, and the small one may land there too.
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap-1", used: 8 - room);
        cluster.Node("cheap-2", price: 1, cpu: 3, zone: "r0b");
        cluster.Pod("anchor", "cheap-2");
        cluster.Node("dear", price: 5);
        cluster.StatefulSet("large", ["dear"], new() { Cpu = 4 }, withVolumes: true);
        cluster.StatefulSet("small", ["dear"], new() { Cpu = 2 });
        await using var platform = await TestPlatform.StartAsync(cluster, new() { Simulator = new() { StartDelay = TimeSpan.FromSeconds(3) } });
        var first = 0;
        platform.Bus.Before(message => message is CohortReview { Cohorts.Count: > 0 } review && (first = first > 0 ? first : review.Cohorts.Count) > 0, () => { });

        var run = await platform.ActAsync(await platform.ProposeAsync(Restarts), PlanAction.Approve);

        // The second does not wait for the first to be Ready, only for it to have a node.
        await Eventually.HoldsAsync(() => platform.Fleet.Evictions().Count() == 2);
        Assert.DoesNotContain(platform.Fleet["eu"].PodsOf("large"), pod => pod.Ready);
        Assert.Equal((PlanState.Succeeded, together), ((await platform.EndOfAsync(run)).State, first));
    }
}
