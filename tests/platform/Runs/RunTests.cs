using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class RunTests
{
    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task A_plan_empties_its_nodes_with_no_dip_and_no_change_to_a_Deployment(Backend backend)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { Backend = backend });
        var eu = platform.Fleet["eu"];

        var plan = await platform.RunAsync();

        Assert.Equal(PlanState.Succeeded, plan.State);
        await platform.Fleet.AssertCleanAsync("eu/dear-1", "eu/dear-2");
        Assert.Empty(platform.Fleet.Dips);
        Assert.Empty(eu.PodsOn("dear-1").Concat(eu.PodsOn("dear-2")));
        Assert.DoesNotContain(eu.Mutations, logged => logged.Request.Kind == Kinds.Deployment || logged.Request.Verb == "delete");
        var audit = await platform.AuditAsync(plan);
        Assert.All(plan.Run!.Moves, move => Assert.Equal(
            ["plan.requested", "plan.proposed", "plan.approved", "plan.started", "node.cordoned", "pod.surged", "pod.moved", "node.released", "plan.succeeded"],
            audit.Where(entry => entry.Cluster is null || entry.Subject == move.Move.Pod || entry.Subject == move.Move.From.Node).Select(entry => entry.Action)));
        Assert.Equal(13, audit.Count);
        Assert.All(audit.Skip(3), entry => Assert.Contains(platform.Log.Lines, line => line.Contains($"Plan {plan.Id}: {entry.Action}", StringComparison.Ordinal)));
    }

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task Pods_change_cluster_and_the_total_of_replicas_stays(Backend backend)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), new() { Backend = backend });
        var totals = platform.Fleet.ReplicaTotals();

        var plan = await platform.RunAsync();

        Assert.Equal(PlanState.Succeeded, plan.State);
        await platform.Fleet.AssertCleanAsync("eu/dear", "us/dear");
        Assert.Empty(platform.Fleet.Dips);
        Assert.Equal(totals, platform.Fleet.ReplicaTotals());
        Assert.Empty(platform.Fleet["us"].Pods);
        Assert.All(plan.Run!.Moves, move => Assert.Equal(move.Replacement, Assert.Single(platform.Fleet["eu"].PodsOf(move.Move.Workload)).Name));
    }

    [Fact]
    public async Task A_later_slot_waits_for_the_room_that_an_earlier_one_frees()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoSlots(), new() { Simulator = new() { StopDelay = TimeSpan.FromMilliseconds(400) } });

        var plan = await platform.RunAsync();

        Assert.Equal(2, plan.Plan!.Slots.Count);
        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Empty(platform.Fleet.RejectedPods);
        await platform.Fleet.AssertCleanAsync("eu/dear", "eu/spare");
    }

    [Fact]
    public async Task A_latency_group_is_one_cohort_even_above_the_limit_of_moves_at_once()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), new() { Planner = planner => planner with { MaxMovesAtOnce = 1 } });

        var plan = await platform.RunAsync();

        var batches = platform.Bus.Sent.OfType<StepCommand>().Where(command => command.Kind == StepKind.Surge).DistinctBy(command => command.Step);
        Assert.Equal(["cache web", "mail"], batches.Select(command => string.Join(' ', command.Moves.Select(order => order.Move.Workload).Order())).Order());
        Assert.Equal((1, PlanState.Succeeded), (plan.Plan!.Slots.Count, plan.State));
        await platform.Fleet.AssertCleanAsync("eu/dear", "us/dear");
    }

    [Fact]
    public async Task Nothing_is_written_to_a_cluster_before_approval_or_after_a_rejection()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());

        var plan = await platform.ActAsync(await platform.ProposeAsync(), PlanAction.Reject);

        Assert.Equal(PlanState.Rejected, plan.State);
        await platform.ProposeAsync();
        Assert.Empty(platform.Fleet["eu"].Mutations);
    }

    [Fact]
    public async Task An_agent_that_only_observes_refuses_a_plan_and_writes_nothing()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { Agent = agent => agent with { AllowMoves = false } });

        var plan = await platform.RunAsync();

        Assert.Equal(PlanState.Failed, plan.State);
        Assert.Contains("switched off", plan.Reason);
        Assert.Empty(platform.Fleet["eu"].Mutations);
    }

    [Fact]
    public async Task A_second_plan_waits_until_the_first_has_left_the_cluster()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var (first, second) = (await platform.ProposeAsync(), await platform.ProposeAsync());
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Commit });
        await platform.ActAsync(first, PlanAction.Approve);
        await platform.UntilAsync(first, plan => plan.Run?.Phase == "committing");

        await platform.ActAsync(second, PlanAction.Approve);
        Assert.Equal(PlanState.Approved, (await platform.UntilAsync(second, plan => plan.Run?.Phase == "queued")).State);
        platform.Bus.Heal();

        (first, second) = (await platform.EndOfAsync(first), await platform.EndOfAsync(second));
        Assert.Equal((PlanState.Succeeded, PlanState.Stale), (first.State, second.State));
        Assert.True(second.Run!.StartedAt >= first.Run!.EndedAt);
        Assert.Empty(second.Releases);
        await platform.Fleet.AssertCleanAsync("eu/dear-1", "eu/dear-2");
    }

    [Fact]
    public async Task An_abort_in_a_surge_removes_the_replacements_and_the_cordons()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), new() { Executor = executor => executor with { Settle = TimeSpan.FromHours(1) } });
        var before = platform.Fleet.Clusters.SelectMany(cluster => cluster.Pods).Select(pod => pod.Uid).Order().ToList();
        var plan = await platform.StartRunAsync();
        await Eventually.HoldsAsync(() => platform.Fleet.Replacements().Count(pod => pod.Serving) == 3);

        plan = await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort));

        Assert.Equal(PlanState.Aborted, plan.State);
        await platform.Fleet.AssertCleanAsync();
        Assert.Equal(before, platform.Fleet.Clusters.SelectMany(cluster => cluster.Pods).Select(pod => pod.Uid).Order());
        Assert.All(plan.Run!.Moves, move => Assert.Equal(MoveState.Undone, move.State));
    }

    [Fact]
    public async Task An_abort_in_a_commit_lets_that_cohort_finish_and_starts_no_other()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoSlots());
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Commit });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), _ => platform.Bus.Sent.OfType<StepCommand>()
            .Any(command => command is { Kind: StepKind.Commit, Moves: [{ Move.Workload: "small" }] }));

        await platform.ActAsync(plan, PlanAction.Abort);
        platform.Bus.Heal();
        plan = await platform.EndOfAsync(plan);

        Assert.Equal(PlanState.Aborted, plan.State);
        var states = plan.Run!.Moves.ToDictionary(move => move.Move.Workload, move => move.State);
        Assert.Equal((MoveState.Moved, MoveState.Dropped), (states["small"], states["big"]));
        await platform.Fleet.AssertCleanAsync([.. plan.Releases.Select(release => $"eu/{release.Node}")]);
        Assert.DoesNotContain("eu/dear", platform.Fleet.Cordoned());
    }

    [Fact]
    public async Task A_pause_holds_the_next_move_until_it_is_resumed()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoSlots());
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "preparing");

        await platform.ActAsync(plan, PlanAction.Pause);
        platform.Bus.Heal();
        await platform.UntilAsync(plan, plan => plan.Run?.Phase == "paused");
        var keptAlive = platform.Bus.Sent.OfType<StepBatch>().Count();
        await Eventually.HoldsAsync(() => platform.Bus.Sent.OfType<StepBatch>().Count() > keptAlive + 1);

        Assert.Equal(("b", "dear"), (platform.Fleet["eu"].PodsOf("small").Single().NodeName, platform.Fleet["eu"].PodsOf("big").Single().NodeName));
        Assert.Equal(PlanState.Succeeded, (await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Resume))).State);
        await platform.Fleet.AssertCleanAsync("eu/dear", "eu/spare");
    }

    [Fact]
    public async Task The_stop_switch_undoes_a_cohort_that_has_not_committed_and_the_plan_goes_on_when_it_is_lifted()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters());
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "preparing");

        await platform.SetStopSwitchAsync(true);
        plan = await platform.UntilAsync(plan, plan => plan.Run?.Phase == "paused");
        platform.Bus.Heal();
        Assert.StartsWith("on-call has stopped", plan.Run!.Obstacle);
        Assert.Empty(platform.Fleet.Replacements());

        await platform.SetStopSwitchAsync(false);
        Assert.All((await platform.EndOfAsync(plan)).Run!.Moves, move => Assert.Equal(MoveState.Moved, move.State));
        await platform.Fleet.AssertCleanAsync("eu/dear", "us/dear");
    }
}
