using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests.Conformance;

public sealed class DeploymentTests : ConformanceTest
{
    private const string NewVersion = """{"spec":{"template":{"metadata":{"labels":{"version":"2"}}}}}""";

    [Fact]
    public async Task Scaling_starts_a_generation_that_the_status_catches_up_with()
    {
        Cluster.Builder.Deployment("cart", [NodeA]);
        await Cluster.StartAsync();
        var before = await Cluster.GetAsync(Kinds.Deployment, "cart");

        var scaled = await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"replicas":3}}""");

        Assert.Equal((before.Generation + 1, before.Generation), (scaled.Generation, scaled.Status.Count("observedGeneration")));
        var settled = await UntilAsync(Kinds.Deployment, "cart", seen => seen.Status.Count("availableReplicas") == 3);
        Assert.Equal((scaled.Generation, 3), (settled.Status.Count("observedGeneration"), settled.Status.Count("updatedReplicas")));
        Assert.Equal("NewReplicaSetAvailable", settled.Condition("Progressing").Text("reason"));
        Assert.False(settled.Status.Has("unavailableReplicas"));
    }

    [Fact]
    public async Task An_annotation_starts_a_generation_and_is_copied_to_the_set_but_a_label_is_not()
    {
        Cluster.Builder.Deployment("cart", [NodeA]);
        await Cluster.StartAsync();
        var before = (await Cluster.GetAsync(Kinds.Deployment, "cart")).Generation;

        Assert.Equal(before, (await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"metadata":{"labels":{"a":"b"}}}""")).Generation);
        Assert.Equal(before + 1, (await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"metadata":{"annotations":{"a":"b"}}}""")).Generation);
        var set = Assert.Single(await Cluster.ListAsync(Kinds.ReplicaSet));
        Assert.DoesNotContain("a", (await UntilAsync(Kinds.ReplicaSet, set.Name, seen => seen.Annotations.ContainsKey("a"))).Labels);
    }

    [Fact]
    public async Task A_rollout_replaces_every_pod_with_no_dip_and_leaves_a_waiting_replacement_behind()
    {
        Cluster.Builder.Deployment("cart", [NodeA, NodeB]);
        await Cluster.StartAsync();
        var old = await SurgeAsync(NodeB);

        await Cluster.PatchAsync(Kinds.Deployment, "cart", NewVersion);

        var pods = await UntilPodsAsync(pods => pods.Count == 3 && pods.Count(pod => pod.Serving && pod.Labels.ContainsKey("version")) == 2);
        Assert.Equal(Moves.ReplacementName, pods.Single(pod => !pod.Labels.ContainsKey("version")).Name);
        var sets = (await Cluster.ListAsync(Kinds.ReplicaSet)).OrderBy(set => set.Uid != old.Uid);
        Assert.Equal([(0, "1"), (2, "2")], sets.Select(set => (set.Replicas, set.Annotations["deployment.kubernetes.io/revision"])));
        Assert.Empty(Cluster.Dips);
    }

    [Fact]
    public async Task A_rollout_whose_pods_cannot_start_stops_at_its_limits_and_shares_out_a_scaling()
    {
        Cluster.Builder.Deployment("cart", [NodeA, NodeA, NodeB, NodeB]);
        await Cluster.StartAsync();

        await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"template":{"spec":{"nodeSelector":{"no":"such-node"}}}}}""");
        await UntilSizesAsync(2, 3);
        var stuck = await UntilAsync(Kinds.Deployment, "cart", seen => seen.Status.Count("replicas") == 5 && seen.Status.Count("updatedReplicas") == 2);
        Assert.Equal((3, "ReplicaSetUpdated"), (stuck.Status.Count("availableReplicas"), stuck.Condition("Progressing").Text("reason")));

        await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"replicas":8}}""");
        await UntilSizesAsync(4, 6);
    }

    [Fact]
    public async Task Recreate_removes_the_old_pods_before_it_makes_new_ones()
    {
        Cluster.Builder.Deployment("cart", [NodeA], new() { Spec = """{"strategy":{"type":"Recreate"}}""" });
        await Cluster.StartAsync();
        var watch = await Api.WatchAsync(Cluster.PathOf(Kinds.Pod), "", Cancellation);

        await Cluster.PatchAsync(Kinds.Deployment, "cart", NewVersion);

        var changes = await watch.Select(change => change.Text("type")).Where(type => type != "MODIFIED").Take(3).ToListAsync(Cancellation);
        Assert.Equal(["ADDED", "DELETED", "ADDED"], changes);
    }

    [Fact]
    public async Task A_paused_deployment_scales_but_does_not_roll()
    {
        Cluster.Builder.Deployment("cart", [NodeA], new() { Spec = """{"paused":true}""" });
        await Cluster.StartAsync();

        await Cluster.PatchAsync(Kinds.Deployment, "cart", NewVersion);
        await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"replicas":2}}""");

        Assert.All(await UntilPodsAsync(pods => pods.Count == 2), pod => Assert.DoesNotContain("version", pod.Labels));
        Assert.Single(await Cluster.ListAsync(Kinds.ReplicaSet));
    }

    [Fact]
    public async Task Deleting_a_deployment_collects_its_pods_and_a_waiting_replacement()
    {
        Cluster.Builder.Deployment("cart", [NodeA]);
        Cluster.Builder.Pod("bystander", NodeA);
        await Cluster.StartAsync();
        await SurgeAsync(NodeB);

        (await Api.DeleteAsync(Cluster.PathOf(Kinds.Deployment, "cart"))).Succeeded();

        Assert.Equal("bystander", (await UntilPodsAsync(pods => pods.Count == 1))[0].Name);
        Assert.Empty(await Cluster.ListAsync(Kinds.ReplicaSet));
    }

    private Task UntilSizesAsync(params int[] sizes) => Testing.Eventually.HoldsAsync(
        async () => (await Cluster.ListAsync(Kinds.ReplicaSet)).Select(set => set.Replicas).Order().SequenceEqual(sizes),
        $"the ReplicaSets have {string.Join(" and ", sizes)} replicas");
}
