using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests.Conformance;

public sealed class SchedulingTests : ConformanceTest
{
    private const string NearCache = """
        {"requiredDuringSchedulingIgnoredDuringExecution":[{"topologyKey":"kubernetes.io/hostname","labelSelector":{"matchLabels":{"app":"cache"}}}]}
        """;

    private const string NearCart = """
        {"requiredDuringSchedulingIgnoredDuringExecution":[{"topologyKey":"kubernetes.io/hostname","labelSelector":{"matchLabels":{"app":"cart"}}}]}
        """;

    private const string HostPort = """{"containers":[{"name":"app","image":"app","ports":[{"containerPort":80,"hostPort":80}]}]}""";

    /// <summary>In each case the emptier node, which the scheduler would prefer, is ruled out.</summary>
    [Theory]
    [InlineData("""{"spec":{"unschedulable":true}}""", null, null)]
    [InlineData("""{"spec":{"taints":[{"key":"gpu","effect":"NoSchedule"}]}}""", null, null)]
    [InlineData("""{"metadata":{"labels":{"disk":"slow"}}}""", null, """
        {"affinity":{"nodeAffinity":{"requiredDuringSchedulingIgnoredDuringExecution":
            {"nodeSelectorTerms":[{"matchExpressions":[{"key":"disk","operator":"DoesNotExist"}]}]}}}}
        """)]
    [InlineData(null, HostPort, HostPort)]
    [InlineData(null, null, """{"affinity":{"podAntiAffinity":""" + NearCache + "}}")]
    [InlineData(null, """{"affinity":{"podAntiAffinity":""" + NearCart + "}}", null)]
    [InlineData(null, null, """
        {"topologySpreadConstraints":[{"maxSkew":1,"topologyKey":"kubernetes.io/hostname","whenUnsatisfiable":"DoNotSchedule",
            "labelSelector":{"matchExpressions":[{"key":"app","operator":"In","values":["cart","cache"]}]}}]}
        """)]
    public async Task The_scheduler_passes_over_a_node_that_breaks_a_rule(string? nodePatch, string? cacheSpec, string? cartSpec)
    {
        Cluster.Builder.Pod("cache", NodeA, new() { Cpu = 0.1, PodSpec = cacheSpec });
        Cluster.Builder.Pod("filler", NodeB, new() { Cpu = 6 });
        Cluster.Builder.Pod("cart", node: null, new() { PodSpec = cartSpec });
        Cluster.Builder.Items[0].Merge(nodePatch);
        await Cluster.StartAsync();

        Assert.Equal(NodeB, (await UntilAsync(Kinds.Pod, "cart", pod => pod.Ready)).NodeName);
    }

    [Theory]
    [InlineData(null, "a")]
    [InlineData("""{"affinity":{"podAffinity":""" + NearCache + "}}", "b")]
    public async Task The_scheduler_takes_the_emptiest_node_unless_affinity_draws_the_pod(string? cartSpec, string node)
    {
        Cluster.Builder.Pod("cache", NodeB, new() { Cpu = 6, MemoryMi = 24_576 });
        Cluster.Builder.Pod("cart", node: null, new() { PodSpec = cartSpec });
        await Cluster.StartAsync();

        Assert.Equal($"{Cluster.Namespace}-{node}", (await UntilAsync(Kinds.Pod, "cart", pod => pod.Ready)).NodeName);
    }

    [Fact]
    public async Task A_pod_that_fits_nowhere_waits_until_room_is_freed()
    {
        Cluster.Builder.Pod("first", NodeA, new() { Cpu = 6 });
        Cluster.Builder.Pod("second", NodeB, new() { Cpu = 6 });
        Cluster.Builder.Pod("third", node: null, new() { Cpu = 6 });
        await Cluster.StartAsync();
        await UntilAsync(Kinds.Pod, "third", pod => pod.Condition("PodScheduled").Text("reason") == "Unschedulable");

        (await Api.DeleteAsync(Cluster.PathOf(Kinds.Pod, "second"))).Succeeded();

        Assert.Equal(NodeB, (await UntilAsync(Kinds.Pod, "third", pod => pod.Ready)).NodeName);
    }

    [Fact]
    public async Task A_kubelet_takes_a_bound_pod_that_just_fits_even_if_cordoned_and_fails_one_that_does_not()
    {
        Cluster.Builder.Pod("first", NodeA, new() { Cpu = 6 });
        await Cluster.StartAsync();
        await Cluster.PatchAsync(Kinds.Node, NodeA, """{"spec":{"unschedulable":true}}""");

        (await CreatePodAsync("fits", NodeA, new() { Cpu = 2 })).Succeeded();
        (await CreatePodAsync("extra", NodeA, new() { Cpu = 0.001 })).Succeeded();

        await UntilAsync(Kinds.Pod, "fits", pod => pod.Ready);
        Assert.Equal("OutOfcpu", (await UntilAsync(Kinds.Pod, "extra", pod => pod.Phase == "Failed")).Status.Text("reason"));
    }

    [Fact]
    public async Task Pods_of_other_controllers_are_owned_and_left_where_they_are()
    {
        Cluster.Builder.DaemonSet("logs");
        Cluster.Builder.StatefulSet("db", [NodeB]);
        await Cluster.StartAsync();

        var pods = await UntilPodsAsync(pods => pods.All(pod => pod.Controller is not null && pod.Serving));

        Assert.Equal([("DaemonSet", NodeA), ("DaemonSet", NodeB), ("StatefulSet", NodeB)], pods.Select(pod => (pod.Controller!.Kind, pod.NodeName)).Order());
    }
}
