using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Simulator.Tests;

public sealed class ClusterFaultTests : SimulatorTest
{
    [Theory]
    [InlineData("ImagePullBackOff", "Pending")]
    [InlineData("CrashLoopBackOff", "Running")]
    public async Task A_broken_image_shows_its_reason_in_the_container_status(string reason, string phase)
    {
        EastBuilder.Deployment("cart", ["a"], new() { Image = "cart:2" });
        await StartAsync();
        Faults.BreakImage("cart:2", Enum.Parse<StartFailure>(reason));

        var pod = await SurgeAsync(East, "b");

        Assert.Equal((false, phase, reason), (pod.Ready, pod.Phase, pod.Status.Items("containerStatuses").Single().Text("state", "waiting", "reason")));
    }

    [Fact]
    public async Task A_broken_node_runs_pods_that_never_turn_ready()
    {
        EastBuilder.Deployment("cart", ["a"]);
        await StartAsync();
        Faults.BreakNode("b", StartFailure.NeverReady);

        Assert.True(await SurgeAsync(East, "b") is { Ready: false, Phase: "Running" });
    }

    [Theory]
    [InlineData("""{"nodeSelector":{"kubernetes.io/hostname":"a"}}""", "b", "NodeAffinity")]
    [InlineData("""{"hostNetwork":true,"containers":[{"name":"app","ports":[{"containerPort":80}]}]}""", "a", "NodePorts")]
    [InlineData("""{"initContainers":[{"name":"setup","resources":{"limits":{"memory":"20Gi"}}}]}""", "a", "OutOfmemory")]
    public async Task A_kubelet_rejects_a_pod_that_was_bound_against_its_rules(string podSpec, string node, string reason)
    {
        EastBuilder.Deployment("cart", ["a"], new() { PodSpec = podSpec });
        await StartAsync();

        Assert.Equal("Failed", (await SurgeAsync(East, node)).Phase);
        Assert.Equal([new RejectedPod("east", Default, Moves.ReplacementName, node, reason)], Fleet.RejectedPods);
    }

    [Fact]
    public async Task A_terminating_pod_holds_its_room()
    {
        EastBuilder.Pod("big", "a", new() { Cpu = 8 });
        await StartAsync(new() { StopDelay = TimeSpan.FromHours(1) });

        await Api.DeleteAsync($"{Pods}/big");
        await Api.PostAsync(Pods, WestBuilder.Pod("next", "a"));

        await Eventually.HoldsAsync(() => Fleet.RejectedPods is [{ Reason: "OutOfcpu" }]);
    }

    [Fact]
    public async Task A_disconnected_node_starts_and_stops_nothing_until_it_is_back()
    {
        EastBuilder.Deployment("cart", ["a"]);
        EastBuilder.Pod("leaving", "a");
        await StartAsync();

        Faults.DisconnectNode("a");
        await Api.DeleteAsync($"{Pods}/leaving");
        await SurgeAsync(East, "a");
        Assert.Equal([false, false, false], East.Pods.Select(pod => pod.Ready));

        Faults.ReconnectNode("a");
        await IdleAsync();
        Assert.Equal([true, true], East.Pods.Select(pod => pod.Serving));
    }

    [Fact]
    public async Task An_eviction_waits_for_its_budget_and_can_spend_a_replacement()
    {
        var pod = EastBuilder.Deployment("cart", ["a"])[0];
        EastBuilder.Budget("cart", """{"maxUnavailable":0}""");
        await StartAsync();
        Assert.False(Faults.Evict(Default, pod));

        await SurgeAsync(East, "b");

        Assert.True(Faults.Evict(Default, pod));
    }

    [Fact]
    public async Task A_controller_whose_pods_lag_misses_a_deletion_cost()
    {
        var marked = EastBuilder.Deployment("cart", ["a", "b", "b"])[0];
        await StartAsync();
        Faults.LagReplicaSetController(pods: TimeSpan.FromHours(1), replicaSets: TimeSpan.Zero);

        await PatchAsync(East, Kinds.Pod, marked, Moves.LowestCost);
        Faults.Scale(Default, "cart", 2);

        await Eventually.HoldsAsync(() => East.Pods.Count == 2);
        Assert.Contains(East.Pods, pod => pod.Name == marked);
    }

    [Fact]
    public async Task A_lagging_controller_waits_to_see_its_own_pods_before_it_makes_more()
    {
        EastBuilder.Deployment("cart", ["a"]);
        await StartAsync();
        Faults.LagReplicaSetController(pods: TimeSpan.FromHours(1), replicaSets: TimeSpan.Zero);

        foreach (var replicas in (int[])[2, 3])
        {
            Faults.Scale(Default, "cart", replicas);
            await Eventually.HoldsAsync(() => East.List(Kinds.ReplicaSet) is [var set] && set.Replicas == replicas && set.Status.Count("observedGeneration") == set.Generation);
        }

        Assert.Equal(2, East.Pods.Count);
    }

    [Fact]
    public async Task The_autoscaler_removes_a_node_only_when_it_is_both_cordoned_and_empty()
    {
        EastBuilder.DaemonSet("logs");
        EastBuilder.Pod("tenant", "a");
        await StartAsync(new() { AutoscalerDelay = TimeSpan.FromMilliseconds(5) });

        await PatchAsync(East, Kinds.Node, "a", """{"spec":{"unschedulable":true}}""");
        await IdleAsync();
        Assert.Equal(2, East.Nodes.Count);

        Faults.Delete(Kinds.Pod, Default, "tenant");
        await IdleAsync();
        Assert.Equal("b", Assert.Single(East.Nodes).Name);
        Assert.Equal("b", Assert.Single(East.Pods).NodeName);
    }

    [Fact]
    public async Task Somebody_elses_changes_take_effect_and_are_not_in_the_request_log()
    {
        EastBuilder.Deployment("cart", ["a", "b"]);
        await StartAsync();

        Faults.Create(WestBuilder.Pod("visitor", node: null));
        Assert.Equal(-2, Faults.ScaleBy(Default, "cart", -5));
        Assert.Equal(0, Faults.ScaleBy(Default, "ghost", 1));
        await IdleAsync();

        Assert.True(Assert.Single(East.Pods) is { Name: "visitor", Serving: true });
        Assert.Empty(East.Mutations);
    }
}
