using Restow.Contracts.Api;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

/// <summary>A whole plan on a busy cluster: the simulator, or a real control plane if the tests have one.</summary>
public sealed class ChurnTests : IAsyncDisposable
{
    private const int DearNodes = 10;
    private const int ChangesBeforeApproval = 18;

    private static readonly TimeSpan ChurnInterval = TimeSpan.FromMilliseconds(500);

    private readonly TestCluster _cluster = new();

    [Fact]
    public async Task Repairs_bring_most_of_the_promised_saving_with_no_dip_or_leftover()
    {
        var churn = new Churn(_cluster, AddFleet(), seed: 1);
        await _cluster.StartAsync(new() { StartDelay = TimeSpan.FromMilliseconds(200) });
        var agent = TestPlatform.QuickAgent(_cluster.Context, _cluster.Kubeconfig) with
        {
            LeaseNamespace = _cluster.Namespace,
        };
        await using var platform = await TestPlatform.AttachAsync([agent], new()
        {
            Planner = settings => settings with { ObstacleTimeout = Eventually.Patience / 2 },
        });
        var proposed = await platform.ProposeAsync();
        Assert.Equal(DearNodes, proposed.Plan!.Release.Count);

        var plan = await churn.DuringAsync(ApproveLateAsync(), ChurnInterval);

        platform.Log.Write($"{plan.AchievedSaving} of {plan.PromisedSaving} saved under {churn.Events} changes");
        Assert.True(plan.State == PlanState.Succeeded, $"{plan.State}: {plan.Reason}");
        var kept = plan.Run!.Nodes.Where(node => node.State != NodeState.Released);
        Assert.True(plan.AchievedSaving >= 0.85 * plan.PromisedSaving, string.Join('\n', kept));
        Assert.Contains(plan.Run.Moves, move => move is { State: MoveState.Moved, Repair: not null });
        Assert.InRange(plan.Run.Moves.Count(move => move.State == MoveState.Moved), 1, plan.Plan!.MoveLimit!.Value);
        await Eventually.HoldsAsync(async () => (await _cluster.ListAsync(Kinds.Deployment)).All(Churn.IsSettled));
        await AssertOnlyEmptyNodesAreCordonedAsync(plan);
        await AssertNoLeftoverAsync();
        Assert.Empty(_cluster.Dips);

        async Task<PlanResource> ApproveLateAsync()
        {
            await Eventually.HoldsAsync(() => churn.Events >= ChangesBeforeApproval);
            return await platform.RunAsync(proposed);
        }
    }

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();

    /// <summary>The dear nodes are the emptiest, so the scheduler puts new pods there until the cordon.</summary>
    /// <returns>The Deployments.</returns>
    private List<string> AddFleet()
    {
        var cheap = Enumerable.Range(0, 3)
            .Select(number => _cluster.AddNode($"cheap-{number}", price: 1, cpu: 32)).ToList();
        cheap.ForEach(node => _cluster.Builder.Pod($"{node}-anchor", node, new() { Cpu = 12 }));
        List<string> deployments = [];
        for (var number = 0; number < DearNodes; number++)
        {
            var dear = _cluster.AddNode($"dear-{number}", price: 5);
            _cluster.Builder.Deployment($"web-{number}", [dear, cheap[number % cheap.Count]], new() { Cpu = 0.5 });
            _cluster.Builder.Deployment($"worker-{number}", [dear], new() { Cpu = 0.5 });
            deployments.AddRange($"web-{number}", $"worker-{number}");
        }

        return deployments;
    }

    private async Task AssertOnlyEmptyNodesAreCordonedAsync(PlanResource plan)
    {
        var released = plan.Releases.Select(release => release.Node).Order().ToList();
        var cordoned = (await _cluster.ListAsync(Kinds.Node)).Where(node => node.Unschedulable);
        Assert.NotEmpty(released);
        Assert.Equal(released, cordoned.Select(node => node.Name).Order());
        Assert.DoesNotContain(await _cluster.ListAsync(Kinds.Pod), pod => released.Contains(pod.NodeName!));
    }

    private async Task AssertNoLeftoverAsync()
    {
        List<KubeObject> items = [];
        foreach (var kind in (string[])[Kinds.Node, Kinds.Deployment, Kinds.ReplicaSet, Kinds.Pod])
        {
            items.AddRange((await _cluster.ListAsync(kind)).Where(item => !item.Deleting));
        }

        Assert.Empty(items.SelectMany(FleetChecks.MarksOn));
        Assert.DoesNotContain(items, item => item is { Kind: Kinds.Pod, Owners.Count: > 0, Controller: null });
    }
}
