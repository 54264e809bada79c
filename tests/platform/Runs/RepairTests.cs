using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Policies;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class RepairTests
{
    [Theory]
    [InlineData(Backend.Embedded, false)]
    [InlineData(Backend.Distributed, false)]
    [InlineData(Backend.Embedded, true)]
    public async Task A_plan_that_is_approved_after_its_pod_was_replaced_moves_the_new_one_unless_repair_is_off(Backend backend, bool noRepair)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), new() { Backend = backend });
        var (eu, proposal) = (platform.Fleet["eu"], await platform.ProposeAsync(new() { NoRepair = noRepair }));
        await OntoDearAsync(eu, () => eu.Faults.StartRollout("default", "web"));
        var successor = Assert.Single(eu.PodsOn("dear")).Name;

        var plan = await platform.RunAsync(proposal);

        Assert.Equal((noRepair ? PlanState.Stale : PlanState.Succeeded, proposal.Digest), (plan.State, plan.Digest));
        var repairs = (await platform.AuditAsync(plan)).Where(entry => entry.Action == "move.repaired");
        Assert.Equal(noRepair ? [] : [successor], repairs.Select(entry => entry.Subject));
        await platform.Fleet.AssertCleanAsync(noRepair ? [] : ["eu/dear"]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_pod_that_cannot_move_is_waited_for_but_not_for_ever(bool leaves)
    {
        var patient = new TestSetup { Planner = planner => planner with { ObstacleTimeout = leaves ? TimeSpan.FromHours(1) : TimeSpan.FromSeconds(1) } };
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), patient);
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync());
        eu.Faults.Create(new ClusterBuilder("eu").Pod("task", "dear"));

        await platform.ActAsync(plan, PlanAction.Approve);
        await Eventually.HoldsAsync(async () => (await platform.AuditAsync(plan)).Exists(entry => entry.Action == "node.waiting"));
        Assert.Empty(platform.Fleet.PodsCreated());
        _ = leaves && eu.Faults.Delete(Kinds.Pod, "default", "task");
        plan = await platform.EndOfAsync(plan);

        Assert.Equal(leaves ? PlanState.Succeeded : PlanState.Stale, plan.State);
        Assert.Equal(leaves ? 1 : 0, platform.Fleet.PodsCreated().Count());
        await platform.Fleet.AssertCleanAsync(leaves ? ["eu/dear"] : []);
    }

    [Theory]
    [InlineData(StepKind.Surge)]
    [InlineData(StepKind.Prepare)]
    [InlineData(StepKind.Commit)]
    public async Task A_rollout_in_mid_move_costs_no_node(StepKind before)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove());
        platform.Bus.Before(before, () => platform.Fleet["eu"].Faults.StartRollout("default", "web"));

        var plan = await platform.RunAsync();

        Assert.Equal(5, plan.AchievedSaving);
        await platform.Fleet.AssertCleanAsync("eu/dear");
        Assert.True(Assert.Single(platform.Fleet["eu"].PodsOf("web")).Annotations.ContainsKey("kubectl.kubernetes.io/restartedAt"));
    }

    [Theory]
    [InlineData("{}", "default", true)]
    [InlineData("""{"planning": {"maxMoves": 1}}""", "default", false)]
    [InlineData("""{"limits": {"maxMovesPerDay": 1}}""", "default", false)]
    [InlineData("{}", "other", true)]
    [InlineData("""{"scope": {"namespaces": ["default"]}}""", "other", false)]
    [InlineData("{}", "guarded", false)]
    public async Task A_pod_that_has_arrived_is_moved_only_inside_the_scope_and_limits_of_the_policies(string policy, string space, bool isMoved)
    {
        var cluster = Fleets.OneMove();
        cluster.Deployment("late", [], new() { Namespace = space });
        await using var rig = await PolicyRig.StartAsync([cluster], policy, new() { Planner = planner => planner with { ObstacleTimeout = TimeSpan.FromSeconds(1) } });
        await rig.Admin.PutAsync("policies/guard", """{"scope": {"namespaces": ["guarded"]}, "approval": {"approvers": 2}}""");
        var (eu, id) = (rig.Platform.Fleet["eu"], $"{(await rig.AskAsync())["id"]}");
        await OntoDearAsync(eu, () => eu.Faults.Scale(space, "late", 1));

        using var approver = await rig.Admin.WithRoleAsync("approver", "approver");
        await approver.PostAsync($"plans/{id}/approve");

        Assert.Equal(isMoved ? "succeeded" : "stale", (string?)(await rig.Admin.EndOfAsync(id))["state"]);
        Assert.Equal(isMoved ? 2 : 0, rig.Platform.Fleet.PodsCreated().Count());
    }

    [Fact]
    public async Task A_failed_move_backs_off_its_own_workload_and_not_one_that_was_undone_with_it()
    {
        await using var rig = await PolicyRig.StartAsync(Fleets.LatencyPair(), "{}");
        rig.Platform.Fleet["eu"].Faults.BreakImage("example.test/cache:1", StartFailure.CrashLoopBackOff);
        using var approver = await rig.Admin.WithRoleAsync("approver", "approver");
        var id = $"{(await rig.AskAsync())["id"]}";
        await approver.PostAsync($"plans/{id}/approve");
        Assert.Equal("failed", (string?)(await rig.Admin.EndOfAsync(id))["state"]);

        var reasons = (await rig.AskAsync())["plan"]!["kept"]!.AsArray().SelectMany(node => node!["reasons"]!.AsArray());

        Assert.Equal(["default/cache"], reasons.Where(reason => (string?)reason!["code"] == "BackOff").Select(reason => (string?)reason!["workload"]));
    }

    [Theory]
    [InlineData("UPDATE run_moves SET progress = replace(progress, '\"workload\":\"big\"', '\"workload\":\"small\"')", false)]
    [InlineData("UPDATE run_moves SET progress = replace(progress, '\"node\":\"a\"', '\"node\":\"b\"')", true)]
    [InlineData("UPDATE run_nodes SET progress = replace(progress, '\"node\":\"dear\"', '\"node\":\"b\"')", true)]
    public async Task Progress_that_is_neither_the_plans_nor_an_audited_repair_is_not_carried_out(string edit, bool restarts)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoSlots());
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "preparing");
        await platform.ActAsync(plan, PlanAction.Pause);
        platform.Bus.Heal();
        await platform.UntilAsync(plan, plan => plan.Run?.Phase == "paused");

        await platform.Database.WriteAsync(change => change.Db.Database.ExecuteSqlRawAsync(edit), TestPlatform.Cancellation);
        if (restarts)
        {
            await platform.StopAsync();
            await platform.ResumeAsync();
        }

        var written = platform.Fleet["eu"].Mutations.Count(logged => logged.Request.Kind == Kinds.Pod);
        await platform.ActAsync(plan, PlanAction.Resume);

        plan = await platform.UntilAsync(plan, plan => plan.Run!.Obstacle?.Contains("not what was approved", StringComparison.Ordinal) == true);
        Assert.Equal(plan.Run!.Obstacle, plan.Wait!.Reason);
        Assert.Equal(PlanState.Aborted, (await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort))).State);
        Assert.Equal(written, platform.Fleet["eu"].Mutations.Count(logged => logged.Request.Kind == Kinds.Pod));
        await platform.Fleet.AssertCleanAsync();
    }

    /// <summary>Whatever pods the change makes land on the node that the plan is to release.</summary>
    private static async Task OntoDearAsync(SimulatedCluster cluster, Action change)
    {
        string[] others = ["cheap-1", "cheap-2"];
        Array.ForEach(others, node => cluster.Faults.Patch(Kinds.Node, "", node, """{"spec":{"unschedulable":true}}"""));
        change();
        await cluster.WhenIdleAsync(TestPlatform.Cancellation);
        Array.ForEach(others, node => cluster.Faults.Patch(Kinds.Node, "", node, """{"spec":{"unschedulable":null}}"""));
    }
}
