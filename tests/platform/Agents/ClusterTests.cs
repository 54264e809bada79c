using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Platform.Tests.Support;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Agents;

/// <summary>The agent against the simulator, or against the real cluster that RESTOW_TEST_KUBECONFIG names.</summary>
public sealed class ClusterTests : IAsyncDisposable
{
    private readonly TestCluster _cluster = new();
    private readonly PlanScript _plan = new();
    private readonly string _from;
    private readonly string _to;

    public ClusterTests() => (_from, _to) = (_cluster.AddNode("from"), _cluster.AddNode("to"));

    [Fact]
    public async Task Replicas_move_together_and_the_Deployment_is_not_touched()
    {
        var pods = _cluster.Builder.Deployment("web", [_from, _from, _to]);
        await using var agent = await StartAsync();
        var version = (await _cluster.GetAsync(Kinds.Deployment, "web")).Generation;
        MoveOrder[] moves = [Order("web", pods[0]), Order("web", pods[1], id: 1)];

        await agent.AskAsync(_plan.OnMoves(StepKind.Surge, moves));
        var replacement = await _cluster.GetAsync(Kinds.Pod, moves[0].Replacement);
        Assert.Equal((_to, null, "ReplicaSet"), (replacement.NodeName, replacement.Controller, replacement.Owners.Single().Kind));
        Assert.Equal(5, (await _cluster.ListAsync(Kinds.Pod)).Count(pod => pod.Serving && pod.Labels["app"] == "web"));
        Assert.Empty((await agent.AskAsync(_plan.OnMoves(StepKind.Prepare, moves))).Moves);
        var committed = await agent.AskAsync(_plan.OnMoves(StepKind.Commit, moves));
        var finished = await agent.AskAsync(_plan.OnNodes(StepKind.Finish, _from));

        Assert.Equal([MoveOutcome.Moved, MoveOutcome.Moved], committed.Moves.Select(move => move.Outcome));
        Assert.Equal(NodeOutcome.Released, finished.Nodes.Single().Outcome);
        await AssertOnlyAsync(pods[2], moves[0].Replacement, moves[1].Replacement);
        Assert.Equal(version, (await _cluster.GetAsync(Kinds.Deployment, "web")).Generation);
    }

    [Fact]
    public async Task A_new_agent_can_take_every_step_again_with_no_second_pod()
    {
        var move = Order("web", _cluster.Builder.Deployment("web", [_from])[0]);
        await (await StartAsync()).DisposeAsync();

        foreach (var command in new[] { _plan.OnMoves(StepKind.Surge, move), _plan.OnMoves(StepKind.Commit, move), _plan.OnNodes(StepKind.Finish, _from) })
        {
            await using AgentRig first = await AgentRig.StartAsync(_cluster), second = await AgentRig.StartAsync(_cluster);
            Assert.Equivalent(await first.AskAsync(command), await second.AskAsync(command), strict: true);
        }

        await AssertOnlyAsync(move.Replacement);
    }

    [Fact]
    public async Task A_pod_arrives_from_another_cluster_and_one_leaves_each_changing_replicas_once()
    {
        var pods = _cluster.Builder.Deployment("web", [_from, _to]);
        await using var agent = await StartAsync();
        await using var replica = await AgentRig.StartAsync(_cluster);
        var (arriving, leaving) = (Order("web", "far-away"), Order("web", pods[0], id: 1));
        arriving = arriving with { Move = arriving.Move with { From = new("elsewhere", "node") } };
        leaving = leaving with { Move = leaving.Move with { To = new("elsewhere", "node") } };
        await agent.AskAsync(_plan.OnMoves(StepKind.Surge, arriving));

        foreach (var (command, outcome, replicas) in new[] { (_plan.OnMoves(StepKind.Commit, arriving), MoveOutcome.Arrived, 3), (_plan.OnMoves(StepKind.Retire, leaving), MoveOutcome.Moved, 2) })
        {
            var answers = await Task.WhenAll(agent.AskAsync(command), replica.AskAsync(command));
            Assert.All(answers, answer => Assert.Equal(outcome, answer.Moves.Single().Outcome));
            Assert.Equal(replicas, (await _cluster.GetAsync(Kinds.Deployment, "web")).Replicas);
        }

        await agent.AskAsync(_plan.OnNodes(StepKind.Finish));
        await AssertOnlyAsync(pods[1], arriving.Replacement);
    }

    [Fact]
    public async Task A_replacement_that_is_not_Ready_in_time_fails_and_is_undone()
    {
        var broken = _cluster.AddNode("broken", patch: """{"metadata":{"labels":{"lab/never-ready":"true"}}}""");
        var pod = _cluster.Builder.Deployment("web", [_from])[0];
        await using var agent = await StartAsync();

        var surged = await agent.AskAsync(_plan.OnMoves(StepKind.Surge, AgentRig.Order(_cluster, "web", pod, _from, broken)) with { ReadyTimeout = TimeSpan.FromSeconds(1) });
        var finished = await agent.AskAsync(_plan.OnNodes(StepKind.Finish, _from));

        Assert.Equal(StepStatus.Failed, surged.Status);
        Assert.Contains("was not Ready in 1 s", surged.Reason);
        Assert.Contains(pod, finished.Nodes.Single().Reason);
        Assert.False((await _cluster.GetAsync(Kinds.Node, _from)).Unschedulable);
        await AssertOnlyAsync(pod);
    }

    [Fact]
    public async Task A_quota_refuses_the_dry_run_and_nothing_is_created()
    {
        var pod = _cluster.Builder.Deployment("web", [_from])[0];
        _cluster.Builder.Quota("team", """{"requests.cpu":"1"}""");
        await using var agent = await StartAsync();

        var surged = await agent.AskAsync(_plan.OnMoves(StepKind.Surge, Order("web", pod)));

        Assert.Equal(StepStatus.Failed, surged.Status);
        Assert.Contains("exceeded quota", surged.Reason);
        Assert.Single(await _cluster.ListAsync(Kinds.Pod));
    }

    [Fact]
    public async Task Of_two_pods_that_fit_only_one_at_a_time_the_second_is_named_and_neither_starts()
    {
        MoveOrder[] moves = [Order("web", _cluster.Builder.Deployment("web", [_from], new() { Cpu = 3 })[0]), Order("cart", _cluster.Builder.Deployment("cart", [_from], new() { Cpu = 3 })[0], id: 1)];
        _cluster.Builder.Pod("hog", _to, new() { Cpu = 4 });
        await using var agent = await StartAsync();

        var surged = await agent.AskAsync(_plan.OnMoves(StepKind.Surge, moves));

        Assert.Equal((1, MoveOutcome.Stayed), (surged.Moves.Single().Id, surged.Moves.Single().Outcome));
        Assert.Equal(3, (await _cluster.ListAsync(Kinds.Pod)).Count);
    }

    [Fact]
    public async Task A_rollout_between_surge_and_commit_is_noticed_and_its_orphan_removed()
    {
        var move = Order("web", _cluster.Builder.Deployment("web", [_from])[0]);
        await using var agent = await StartAsync();
        await agent.AskAsync(_plan.OnMoves(StepKind.Surge, move));

        await _cluster.PatchAsync(Kinds.Deployment, "web", """{"spec":{"template":{"metadata":{"annotations":{"version":"2"}}}}}""");
        var committed = await agent.AskAsync(_plan.OnMoves(StepKind.Commit, move));
        await agent.AskAsync(_plan.OnMoves(StepKind.Undo, move));

        Assert.Equal(MoveOutcome.Stayed, committed.Moves.Single().Outcome);
        Assert.Null(await _cluster.FindAsync(Kinds.Pod, move.Replacement));
        Assert.Empty(_cluster.Dips);
    }

    [Fact]
    public async Task A_users_deletion_cost_on_a_sibling_does_not_outrank_the_old_pod()
    {
        var pods = _cluster.Builder.Deployment("web", [_from, _to]);
        await using var agent = await StartAsync();
        await _cluster.PatchAsync(Kinds.Pod, pods[1], """{"metadata":{"annotations":{"controller.kubernetes.io/pod-deletion-cost":"-1000"}}}""");
        var move = Order("web", pods[0]);

        await agent.AskAsync(_plan.OnMoves(StepKind.Surge, move));
        await agent.AskAsync(_plan.OnMoves(StepKind.Commit, move));

        Assert.Equal(new[] { pods[1], move.Replacement }.Order(), (await _cluster.ListAsync(Kinds.Pod)).Select(pod => pod.Name).Order());
    }

    [Fact]
    public async Task Another_installations_plan_is_refused_until_the_first_has_finished()
    {
        await using var agent = await StartAsync();
        await using var other = await AgentRig.StartAsync(_cluster);
        var (early, late) = (new PlanScript(), new PlanScript());

        var refused = await other.AskAsync(early.OnNodes(StepKind.Cordon, _to));
        await other.AskAsync(early.OnNodes(StepKind.Finish));
        Assert.Contains($"Another plan, {_plan.Id}", refused.Reason);
        Assert.True((await _cluster.GetAsync(Kinds.Node, _from)).Unschedulable);

        await agent.AskAsync(_plan.OnNodes(StepKind.Finish));
        Assert.Equal(NodeOutcome.Cordoned, (await other.AskAsync(late.OnNodes(StepKind.Cordon, _to))).Nodes.Single().Outcome);
    }

    [Fact]
    public async Task Changes_to_nodes_and_pods_reach_the_fleet_view_without_environment_values()
    {
        var pod = _cluster.Builder.Deployment("web", [_from], new() { PodSpec = """{"containers":[{"name":"app","image":"app:1","args":["hunter2"],"env":[{"name":"KEY","value":"hunter2"}]}]}""" })[0];
        await using var agent = await StartAsync();
        IEnumerable<Fact> Facts() => agent.View.Clusters()[0].Facts.Facts;

        await _cluster.PatchAsync(Kinds.Deployment, "web", """{"spec":{"replicas":0}}""");

        await Eventually.HoldsAsync(() => Facts().OfType<NodeFact>().Any(node => node.Name == _from && node.Unschedulable));
        await Eventually.HoldsAsync(() => !Facts().Any(fact => fact.Key == new FactKey(Kinds.Pod, _cluster.Namespace, pod)));
        var sent = System.Text.Json.JsonSerializer.Serialize(agent.Sent, Contracts.RestowJson.Options);
        Assert.Contains(pod, sent);
        Assert.DoesNotContain("hunter2", sent);
    }

    public ValueTask DisposeAsync() => _cluster.DisposeAsync();

    private MoveOrder Order(string workload, string pod, int id = 0) => AgentRig.Order(_cluster, workload, pod, _from, _to, id);

    private async Task<AgentRig> StartAsync()
    {
        await _cluster.StartAsync();
        var agent = await AgentRig.StartAsync(_cluster);
        Assert.Equal(StepStatus.Done, (await agent.AskAsync(_plan.OnNodes(StepKind.Cordon, _from))).Status);
        return agent;
    }

    private async Task AssertOnlyAsync(params string[] pods)
    {
        var found = await _cluster.ListAsync(Kinds.Pod);
        Assert.Equal(pods.Order(), found.Select(pod => pod.Name).Order());
        Assert.All(found, pod => Assert.True(pod is { Serving: true, Controller: not null }));
        var others = await Task.WhenAll(_cluster.ListAsync(Kinds.Node), _cluster.ListAsync(Kinds.Deployment), _cluster.ListAsync(Kinds.ReplicaSet));
        Assert.Empty(others.SelectMany(items => items).Concat(found).SelectMany(FleetChecks.MarksOn));
        Assert.Empty(_cluster.Dips);
    }
}
