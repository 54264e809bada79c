using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests;

public sealed class DipTests : SimulatorTest
{
    [Fact]
    public async Task Deleting_a_pod_is_the_clients_dip()
    {
        var pod = EastBuilder.Deployment("cart", ["a", "b"])[0];
        await StartAsync();

        await Api.DeleteAsync($"{Pods}/{pod}");

        Assert.Equal([new Dip(Default, "cart", "east", pod, Ready: 1, Floor: 2, DipCause.Client)], Fleet.Dips.Select(dip => dip with { Time = default }));
    }

    [Fact]
    public async Task A_move_across_clusters_has_no_dip_but_one_more_scale_down_is_the_clients()
    {
        var pods = EastBuilder.Deployment("cart", ["a", "b"]);
        WestBuilder.Deployment("cart", []);
        await StartAsync();

        await SurgeAsync(Fleet["west"], "c");
        await PatchAsync(Fleet["west"], Kinds.Deployment, "cart", """{"spec":{"replicas":1}}""");
        await IdleAsync();
        await AdoptAsync(Fleet["west"]);
        await IdleAsync();
        await PatchAsync(East, Kinds.Pod, pods[0], Moves.LowestCost);
        await PatchAsync(East, Kinds.Deployment, "cart", """{"spec":{"replicas":1}}""");
        await IdleAsync();
        Assert.Empty(Fleet.Dips);

        await PatchAsync(East, Kinds.Deployment, "cart", """{"spec":{"replicas":0}}""");
        await IdleAsync();
        Assert.Equal([(pods[1], DipCause.Client)], Fleet.Dips.Select(dip => (dip.Pod, dip.Cause)));
    }

    [Fact]
    public async Task Rollouts_evictions_and_lost_nodes_are_faults_and_the_floor_comes_back_after_them()
    {
        EastBuilder.Deployment("cart", ["a", "a", "b", "b"]);
        await StartAsync();

        foreach (var fault in (Func<bool>[])[() => Faults.StartRollout(Default, "cart"), () => Faults.Evict(Default, East.Pods[0].Name), () => Faults.LoseNode("a")])
        {
            var before = Fleet.Dips.Count;
            Assert.True(fault());
            await IdleAsync();
            Assert.True(Fleet.Dips.Count > before);
            Assert.Equal(4, East.Pods.Count(pod => pod.Serving));
        }

        Assert.All(Fleet.Dips, dip => Assert.Equal(DipCause.Fault, dip.Cause));
        await Api.DeleteAsync($"{Pods}/{East.Pods[0].Name}");
        Assert.Equal((4, DipCause.Client), (Fleet.Dips[^1].Floor, Fleet.Dips[^1].Cause));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task Scaling_by_somebody_else_moves_the_floor(int replicas)
    {
        EastBuilder.Deployment("cart", ["a", "b"]);
        await StartAsync();

        Faults.Scale(Default, "cart", replicas);
        await IdleAsync();
        Assert.Empty(Fleet.Dips);

        await Api.DeleteAsync($"{Pods}/{East.Pods[0].Name}");
        Assert.Equal([(replicas, DipCause.Client)], Fleet.Dips.Select(dip => (dip.Floor, dip.Cause)));
    }

    [Fact]
    public async Task A_client_that_undoes_its_surge_is_not_blamed_for_a_pod_that_was_down_before()
    {
        var pods = EastBuilder.Deployment("cart", ["a", "b"]);
        await StartAsync();
        Faults.SetReady(Default, pods[1], ready: false);

        await SurgeAsync(East, "b");
        await Api.DeleteAsync($"{Pods}/{Moves.ReplacementName}");

        Assert.Equal([DipCause.Fault], Fleet.Dips.Select(dip => dip.Cause));
    }

    [Fact]
    public async Task Removing_a_replacement_that_covers_for_a_failed_pod_is_told_apart()
    {
        var pod = EastBuilder.Deployment("cart", ["a"])[0];
        await StartAsync();
        await SurgeAsync(East, "b");

        Faults.SetReady(Default, pod, ready: false);
        await Api.DeleteAsync($"{Pods}/{Moves.ReplacementName}");

        Assert.Equal([DipCause.ClientAfterFault], Fleet.Dips.Select(dip => dip.Cause));
    }

    [Fact]
    public async Task An_eviction_is_told_from_a_deletion_and_a_dip_names_the_budget_that_it_breaks()
    {
        EastBuilder.StatefulSet("db", ["a", "a", "b"]);
        EastBuilder.Budget("db", """{"minAvailable":2}""");
        await StartAsync();
        Faults.BreakImage(new WorkloadOptions().Image, StartFailure.NeverReady);

        await Api.SendAsync(HttpMethod.Post, $"{Pods}/db-0/eviction", "{}");
        await Api.DeleteAsync($"{Pods}/db-1");

        Assert.Equal([(DipCause.Eviction, null), (DipCause.Client, "db")], Fleet.Dips.Select(dip => (dip.Cause, dip.BrokenBudget)));
    }

    [Fact]
    public async Task Deleting_a_node_is_the_clients_dip_for_all_but_its_daemons()
    {
        EastBuilder.DaemonSet("logs");
        EastBuilder.StatefulSet("db", ["a"]);
        await StartAsync();

        await Api.DeleteAsync("api/v1/nodes/a");
        await IdleAsync();

        Assert.Empty(East.PodsOn("a"));
        Assert.Equal([("db", DipCause.Client)], Fleet.Dips.Select(dip => (dip.Workload, dip.Cause)));
    }
}
