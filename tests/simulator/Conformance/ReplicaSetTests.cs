using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests.Conformance;

public sealed class ReplicaSetTests : ConformanceTest
{
    [Fact]
    public async Task A_labelled_replacement_is_adopted_and_the_cheapest_pod_goes()
    {
        var pods = Cluster.Builder.Deployment("cart", [NodeA, NodeB, NodeB]);
        await Cluster.StartAsync();
        var generation = (await Cluster.GetAsync(Kinds.Deployment, "cart")).Generation;
        var set = await SurgeAsync(NodeB);
        Assert.Null((await Cluster.GetAsync(Kinds.Pod, Moves.ReplacementName)).Controller);
        Assert.Equal(3, (await Cluster.GetAsync(Kinds.ReplicaSet, set.Name)).Status.Count("replicas"));

        await Cluster.PatchAsync(Kinds.Pod, pods[0], Moves.LowestCost);
        await LabelForAdoptionAsync(set);
        await UntilGoneAsync(Kinds.Pod, pods[0]);

        Assert.Equivalent(new[] { pods[1], pods[2], Moves.ReplacementName }, await PodNamesAsync(), strict: true);
        Assert.Equal([new Owner(Kinds.ReplicaSet, set.Name, set.Uid, IsController: true)], (await Cluster.GetAsync(Kinds.Pod, Moves.ReplacementName)).Owners);
        Assert.Equal(generation, (await Cluster.GetAsync(Kinds.Deployment, "cart")).Generation);
        Assert.Empty(Cluster.Dips);
    }

    [Fact]
    public async Task An_unready_sibling_goes_before_the_cheapest_pod()
    {
        var pods = Cluster.Builder.Deployment("cart", [NodeA, NodeB]);
        await Cluster.StartAsync();
        var set = await SurgeAsync(NodeB);
        await Cluster.PatchAsync(Kinds.Pod, $"{pods[1]}/status", """{"status":{"conditions":[{"type":"Ready","status":"False"}]}}""");

        await Cluster.PatchAsync(Kinds.Pod, pods[0], Moves.LowestCost);
        await LabelForAdoptionAsync(set);
        await UntilGoneAsync(Kinds.Pod, pods[1]);

        Assert.True((await Cluster.GetAsync(Kinds.Pod, pods[0])).Serving);
    }

    [Fact]
    public async Task With_equal_costs_a_pod_that_shares_its_node_goes_first()
    {
        Cluster.Builder.Deployment("cart", [NodeB, NodeA, NodeB]);
        await Cluster.StartAsync();

        await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"replicas":2}}""");

        var left = await UntilPodsAsync(pods => pods.Count == 2);
        Assert.Equivalent(new[] { NodeA, NodeB }, left.Select(pod => pod.NodeName), strict: true);
        await Testing.Eventually.HoldsAsync(() => Cluster.Dips is ["cart"]);
    }

    [Fact]
    public async Task A_pod_that_loses_its_label_is_released_and_replaced()
    {
        var name = Cluster.Builder.Deployment("cart", [NodeA])[0];
        await Cluster.StartAsync();

        await Cluster.PatchAsync(Kinds.Pod, name, """{"metadata":{"labels":{"pod-template-hash":null}}}""");

        var pods = await UntilPodsAsync(pods => pods.Count(pod => pod.Serving) == 2);
        Assert.Empty(pods.Single(pod => pod.Name == name).Owners);
        Assert.Equal(Kinds.ReplicaSet, pods.Single(pod => pod.Name != name).Controller?.Kind);
    }

    [Fact]
    public async Task After_a_raise_of_replicas_the_sets_own_unready_pod_gives_way_to_the_replacement()
    {
        var slow = Cluster.AddNode("slow", cpu: 64, patch: """{"metadata":{"labels":{"lab/never-ready":"true"}}}""");
        Cluster.Builder.Deployment("cart", []);
        await Cluster.StartAsync();
        var set = await SurgeAsync(NodeA);
        foreach (var node in (string[])[NodeA, NodeB])
        {
            await Cluster.PatchAsync(Kinds.Node, node, """{"spec":{"unschedulable":true}}""");
        }

        await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"replicas":1}}""");
        await UntilAsync(Kinds.ReplicaSet, set.Name, seen => seen.Replicas == 1 && seen.Status.Count("observedGeneration") == seen.Generation);
        await UntilPodsAsync(pods => pods.Any(pod => pod.NodeName == slow));
        await LabelForAdoptionAsync(set);

        Assert.Equal(Moves.ReplacementName, (await UntilPodsAsync(pods => pods.Count == 1))[0].Name);
    }

    [Fact]
    public async Task A_set_that_a_quota_stops_says_so_and_goes_on_when_it_is_lifted()
    {
        Cluster.Builder.Deployment("cart", [NodeA]);
        Cluster.Builder.Quota("team", """{"pods":"1"}""");
        await Cluster.StartAsync();
        var set = Assert.Single(await Cluster.ListAsync(Kinds.ReplicaSet));

        await Cluster.PatchAsync(Kinds.Deployment, "cart", """{"spec":{"replicas":2}}""");
        var stopped = await UntilAsync(Kinds.ReplicaSet, set.Name, seen => seen.Condition("ReplicaFailure").Has());
        Assert.Contains("exceeded quota: team", stopped.Condition("ReplicaFailure").Text("message"), StringComparison.Ordinal);

        (await Api.DeleteAsync(Cluster.PathOf(Kinds.Quota, "team"))).Succeeded();
        await UntilAsync(Kinds.ReplicaSet, set.Name, seen => seen.Status.Count("readyReplicas") == 2 && !seen.Condition("ReplicaFailure").Has());
    }

    [Fact]
    public async Task A_waiting_replacement_counts_as_healthy_in_the_budget()
    {
        Cluster.Builder.Deployment("cart", [NodeA]);
        Cluster.Builder.Budget("cart", """{"minAvailable":1}""");
        await Cluster.StartAsync();
        Assert.Equal(0, (await Cluster.GetAsync(Kinds.Budget, "cart")).Status.Number("disruptionsAllowed"));

        await SurgeAsync(NodeB);

        var budget = await UntilAsync(Kinds.Budget, "cart", seen => seen.Status.Count("currentHealthy") == 2);
        Assert.Equal(1, budget.Status.Count("disruptionsAllowed"));
    }
}
