using System.Collections.Concurrent;
using System.Diagnostics;
using Restow.Contracts.Api;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Agents;

public sealed class PaceTests
{
    [Theory]
    [InlineData(2, 100, 2, 4)]
    [InlineData(100, 3, 3, 3)]
    [InlineData(100, 100, 4, 8)]
    public async Task Pods_start_side_by_side_up_to_the_limits_of_node_and_cluster(int perNode, int perCluster, int mostOnANode, int mostInAll)
    {
        await using var platform = await TestPlatform.StartAsync(EightMoves(), new()
        {
            Agent = agent => agent with { MaxStartingPerNode = perNode, MaxStartingPerCluster = perCluster },
        });
        var eu = platform.Fleet["eu"];
        eu.Faults.BreakImage("example.test/app:1", StartFailure.NeverReady);
        List<KubeObject> Starting() => [.. platform.Fleet.Replacements().Where(pod => !pod.Ready)];
        var seen = new ConcurrentQueue<List<KubeObject>>();
        eu.Faults.AfterRequest = request =>
        {
            seen.Enqueue(request is { Verb: "create", Kind: Kinds.Pod } ? Starting() : []);
            return Task.FromResult<ApiFailure?>(null);
        };

        // No pod turns Ready until the test lets it, so the limit is reached on any machine.
        var plan = await platform.StartRunAsync();
        await Eventually.HoldsAsync(() => Starting().Count >= mostInAll);
        plan = await platform.UntilAsync(plan, plan => Starting().Take(1).All(pod => eu.Faults.SetReady(pod.Namespace, pod.Name, ready: true)) && plan.State != PlanState.Running);

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Equal(mostInAll, seen.Max(starting => starting.Count));
        Assert.InRange(seen.SelectMany(starting => starting.CountBy(pod => pod.NodeName!)).Max(node => node.Value), 2, mostOnANode);
    }

    [Fact]
    public async Task A_throttled_request_is_not_sent_again_before_its_Retry_After()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var tries = new ConcurrentQueue<long>();
        platform.Fleet["eu"].Faults.BeforeRequest = request =>
        {
            var watched = request is { Verb: "patch", Name: "dear-1" };
            if (watched)
            {
                tries.Enqueue(Stopwatch.GetTimestamp());
            }

            return Task.FromResult(watched && tries.Count == 1 ? ApiFailure.TooManyRequests(retryAfterSeconds: 2) : null);
        };

        Assert.Equal(PlanState.Succeeded, (await platform.RunAsync()).State);

        Assert.True(Stopwatch.GetElapsedTime(tries.First(), tries.ElementAt(1)) > TimeSpan.FromSeconds(1.9));
    }

    [Fact]
    public async Task An_old_pod_stays_until_its_replacement_has_been_Ready_for_minReadySeconds_and_the_settling_delay()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap");
        cluster.Node("dear", price: 5);
        cluster.Deployment("web", ["dear"], new() { Spec = """{"minReadySeconds":1}""" });
        await using var platform = await TestPlatform.StartAsync(cluster, new() { Executor = executor => executor with { Settle = TimeSpan.FromSeconds(1) } });

        Assert.Equal(PlanState.Succeeded, (await platform.RunAsync()).State);

        var writes = platform.Fleet["eu"].Mutations.Where(logged => logged.Request.Kind == Kinds.Pod).ToList();
        Assert.True(writes[1].Time - writes[0].Time >= TimeSpan.FromSeconds(2));
    }

    private static ClusterBuilder EightMoves()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("a", used: 4);
        cluster.Stay("b", used: 4);
        cluster.Node("dear", price: 50);
        for (var number = 0; number < 8; number++)
        {
            cluster.Deployment($"web{number}", ["dear"]);
        }

        return cluster;
    }
}
