using k8s;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests;

public sealed class StartUpTests : SimulatorTest
{
    [Fact]
    public async Task The_official_client_reaches_each_cluster_by_its_context()
    {
        await StartAsync();
        var path = Path.GetTempFileName();
        Fleet.WriteKubeconfig(path);
        using var client = new k8s.Kubernetes(await KubernetesClientConfiguration.BuildConfigFromConfigFileAsync(new FileInfo(path), "west"));
        File.Delete(path);

        var nodes = await client.CoreV1.ListNodeAsync(cancellationToken: Cancellation);

        Assert.Equal("c", Assert.Single(nodes.Items).Metadata.Name);
    }

    [Fact]
    public async Task A_partial_dump_is_served_as_it_lies()
    {
        await StartAsync();
        EastBuilder.Deployment("cart", ["a", "missing-node"], new() { Namespace = "shop" });
        var withoutOwners = EastBuilder.Items.Where(item => (string?)item["kind"] is Kinds.Node or Kinds.Pod);
        var path = Path.GetTempFileName();
        await File.WriteAllLinesAsync(path, withoutOwners.Select(item => item.ToJsonString()), Cancellation);
        var seed = ClusterSeed.FromDump("dump", path);
        File.Delete(path);

        await using var fleet = await SimulatedFleet.StartAsync([seed], cancellation: Cancellation);
        await fleet.WhenIdleAsync(Cancellation);

        Assert.Equal([true, true], fleet["dump"].Pods.Select(pod => pod.Serving));
        Assert.NotNull(fleet["dump"].Find(Kinds.Namespace, "", "shop"));
    }

    [Fact]
    public async Task Revisions_that_a_redacted_dump_has_made_equal_start_no_rollout()
    {
        var pods = EastBuilder.Deployment("cart", ["a"]);
        var current = EastBuilder.Items.Single(item => (string?)item["kind"] == Kinds.ReplicaSet);
        EastBuilder.Add("apps/v1", Kinds.ReplicaSet, Default, "cart-old").Merge(current).Merge("""
            {"metadata":{"name":"cart-old","uid":"old","creationTimestamp":"2020-01-01T00:00:00Z"},"spec":{"replicas":0},"status":null}
            """);
        current.Merge("""{"metadata":{"annotations":{"deployment.kubernetes.io/revision":"2"}}}""");
        await StartAsync();

        await IdleAsync();

        Assert.Equal(pods, East.Pods.Select(pod => pod.Name));
    }

    [Fact]
    public async Task A_built_cluster_is_settled_from_its_first_moment()
    {
        var pods = EastBuilder.Deployment("cart", ["a", "b"], new() { Spec = """{"minReadySeconds":30}""" });
        await StartAsync();
        var first = East.Snapshot();

        await IdleAsync();

        Assert.Equal(first, East.Snapshot());
        Assert.Equivalent(pods, East.Pods.Select(pod => pod.Name), strict: true);
        Assert.Equal(2, East.Deployments.Single().Status.Count("availableReplicas"));
    }
}
