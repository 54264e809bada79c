using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

/// <summary>Whole plans against Kubernetes' own controllers: the simulator's, or those of a real control plane if the tests have one.</summary>
public sealed class ControllerTests : IAsyncDisposable
{
    private static readonly PlanningOptions Restarts = new() { AllowRestarts = true };

    private readonly TestCluster _cluster = new();
    private readonly string[] _cheap;
    private readonly string _dear;

    public ControllerTests()
    {
        _cheap = [_cluster.AddNode("cheap-1", price: 1, cpu: 16), _cluster.AddNode("cheap-2", price: 1, cpu: 16)];
        _dear = _cluster.AddNode("dear", price: 9, cpu: 16);
        Array.ForEach(_cheap, node => _cluster.Builder.Pod($"{node}-anchor", node));
    }

    [Fact]
    public async Task A_plan_waits_for_a_Job_and_then_releases_its_node()
    {
        _cluster.Builder.Deployment("web", [_dear]);
        var job = _cluster.Builder.Job("report", _dear);
        await _cluster.StartAsync();
        await using var platform = await AttachAsync();

        var approved = await platform.ActAsync(await platform.ProposeAsync(new() { WaitForJobsSeconds = 600 }), PlanAction.Approve);
        var waiting = await platform.UntilAsync(approved, plan => plan.Run?.Phase == "waitingForJobs");
        Assert.Empty(waiting.Releases);
        Assert.True((await _cluster.GetAsync(Kinds.Node, _dear)).Unschedulable);
        Assert.Equal([job], (await _cluster.ListAsync(Kinds.Pod)).Where(pod => pod.NodeName == _dear).Select(pod => pod.Name));

        (await _cluster.Api.PatchAsync($"{_cluster.PathOf(Kinds.Pod, job)}/status", """{"status":{"phase":"Succeeded"}}""")).Succeeded();

        Assert.Equal(_dear, (await platform.EndOfAsync(waiting)).Releases.Single().Node);
        Assert.Empty(FleetChecks.MarksOn(await _cluster.GetAsync(Kinds.Node, _dear)));
        Assert.Empty(_cluster.Dips);
    }

    [Fact]
    public async Task Pods_of_several_StatefulSets_restart_at_once_and_no_budget_is_broken()
    {
        var allowed = new Dictionary<string, int> { ["a"] = 1, ["b"] = 1, ["c"] = 2 };
        foreach (var (name, most) in allowed)
        {
            _cluster.Builder.StatefulSet(name, [_dear, _dear, .. _cheap]);
            _cluster.Builder.Budget(name, $$"""{"maxUnavailable":{{most}}}""");
        }

        await _cluster.StartAsync(new() { StartDelay = TimeSpan.FromMilliseconds(500) });
        var (start, events) = await WatchPodsAsync();
        await using var platform = await AttachAsync();

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal((PlanState.Succeeded, 2, 6), (plan.State, plan.Plan!.Slots.Count, plan.Run!.Moves.Count(move => move.State == MoveState.Moved)));
        var (serving, evicted, mostAtOnce) = (start.ToDictionary(pod => pod.Name, pod => pod.Serving), new HashSet<string>(), 0);
        await foreach (var pod in events)
        {
            serving[pod.Name] = pod.Serving;
            var down = serving.Where(each => !each.Value).Select(each => each.Key).ToList();
            Assert.All(down.CountBy(name => name[..1]), set => Assert.InRange(set.Value, 1, allowed[set.Key]));
            mostAtOnce = Math.Max(mostAtOnce, down.DistinctBy(name => name[0]).Count());
            evicted.UnionWith(down);
            if (evicted.Count == 6 && down.Count == 0)
            {
                break;
            }
        }

        Assert.InRange(mostAtOnce, 2, 3);
    }

    [Fact]
    public async Task A_ReplicationController_and_a_bare_ReplicaSet_replace_their_evicted_pods()
    {
        _cluster.Builder.Owned("v1", "ReplicationController", "old", [_dear]);
        _cluster.Builder.Owned("apps/v1", Kinds.ReplicaSet, "bare", [_dear]);
        await _cluster.StartAsync();
        await using var platform = await AttachAsync();

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal(_dear, plan.Releases.Single().Node);
        Assert.Equal(["bare", "old"], _cluster.Dips.Order());
        Assert.All(plan.Run!.Moves, move => Assert.Contains(move.LandedOn, _cheap));
    }

    [Fact]
    public async Task A_healthy_pod_surges_past_a_crash_looping_sibling_with_no_dip()
    {
        var pods = _cluster.Builder.Deployment("web", [_dear, _cheap[0]]);
        await _cluster.StartAsync(new() { StartDelay = TimeSpan.FromMilliseconds(500) });
        (await _cluster.Api.PatchAsync($"{_cluster.PathOf(Kinds.Pod, pods[1])}/status", OtherWorkloads.CrashLooping)).Succeeded();
        var (start, events) = await WatchPodsAsync();
        await using var platform = await AttachAsync();

        var plan = await platform.RunAsync();

        Assert.Equal(_dear, plan.Releases.Single().Node);
        var replacement = await _cluster.GetAsync(Kinds.Pod, plan.Run!.Moves.Single().Replacement!);
        Assert.Equal((true, Kinds.ReplicaSet), (replacement.Serving, replacement.Controller?.Kind));
        Assert.Empty(FleetChecks.MarksOn(replacement));
        var firstNews = await events.FirstAsync(pod => pod.Name == replacement.Name ? pod.Serving : pod.Name == pods[0] && pod.Deleting, TestPlatform.Cancellation);
        Assert.Equal((replacement.Name, 1), (firstNews.Name, start.Count(pod => pod.Serving && pod.Labels["app"] == "web")));
    }

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();

    private Task<TestPlatform> AttachAsync() =>
        TestPlatform.AttachAsync([TestPlatform.QuickAgent(_cluster.Context, _cluster.Kubeconfig) with { LeaseNamespace = _cluster.Namespace }]);

    /// <summary>The pods as they are, and every later state of one.</summary>
    private async Task<(List<KubeObject> Start, IAsyncEnumerable<KubeObject> Events)> WatchPodsAsync()
    {
        var list = (await _cluster.Api.GetAsync(_cluster.PathOf(Kinds.Pod))).Succeeded().Body;
        var since = $"resourceVersion={list.Text("metadata", "resourceVersion")}&timeoutSeconds=120";
        var events = await _cluster.Api.WatchAsync(_cluster.PathOf(Kinds.Pod), since, TestPlatform.Cancellation);
        return ([.. list.Items("items").Select(item => new KubeObject(Kinds.Pod, item))], events.Select(change => new KubeObject(Kinds.Pod, change.At("object"))));
    }
}
