using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class FailureTests
{
    private static readonly TestSetup Impatient = new() { Executor = executor => executor with { ReadyTimeout = TimeSpan.FromSeconds(2) } };

    [Theory]
    [InlineData("ImagePullBackOff")]
    [InlineData("CrashLoopBackOff")]
    public async Task A_replacement_that_does_not_start_undoes_its_cohort_in_every_cluster_and_no_other(string failure)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), Impatient);
        platform.Fleet["eu"].Faults.BreakImage("example.test/cache:1", Enum.Parse<StartFailure>(failure));

        var plan = await platform.RunAsync();

        Assert.Equal((PlanState.Succeeded, 8, 3), (plan.State, plan.PromisedSaving, plan.AchievedSaving));
        var failed = Assert.Single(plan.Run!.Moves, move => move.State == MoveState.Failed);
        Assert.Equal("cache", failed.Move.Workload);
        Assert.Contains(failure, failed.Reason);
        Assert.Equal(failed.Reason, plan.Run.Nodes.Single(node => node.Node.Cluster == "us").Reason);
        await platform.Fleet.AssertCleanAsync("eu/dear");
        Assert.Equal(2, platform.Fleet["us"].PodsOn("dear").Count);
    }

    [Fact]
    public async Task A_refusal_by_admission_fails_that_move_in_its_own_words_before_its_pod_is_made()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        platform.Fleet["eu"].Faults.AdmitPods(pod => (string?)pod["metadata"]!["labels"]!["app"] == "cart" ? "images must be signed" : null);

        var plan = await platform.RunAsync();

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Contains("images must be signed", plan.Run!.Moves.Single(move => move.State == MoveState.Failed).Reason);
        Assert.StartsWith("web", Assert.Single(platform.Fleet.PodsCreated()).Name);
        Assert.Contains(await platform.AuditAsync(plan), entry => entry is { Action: "move.failed", Workload: "cart" });
        await platform.Fleet.AssertCleanAsync("eu/dear-1");
    }

    [Fact]
    public async Task A_replacement_that_loses_a_race_for_room_leaves_no_dead_pod_and_gets_another_target()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove());
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync());
        var target = plan.Plan!.Slots[0].Moves[0].To.Node;
        var hog = new Lazy<KubeObject>(() => eu.Faults.Create(new ClusterBuilder("eu").Pod("hog", target, new() { Cpu = 7 })));
        eu.Watch(request => _ = request is { Verb: "create", Kind: Kinds.Pod, DryRun: false } ? hog.Value : null);

        plan = await platform.RunAsync(plan);

        var move = Assert.Single(plan.Run!.Moves);
        Assert.Equal(MoveState.Moved, move.State);
        Assert.Contains("OutOfcpu", (await platform.AuditAsync(plan)).First(entry => entry.Action == "move.undone").Detail);
        Assert.NotEqual(target, Assert.Single(eu.Pods, pod => pod.Labels["app"] == "web").NodeName);
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task After_a_plan_has_failed_finished_moves_stay_and_emptied_nodes_are_released()
    {
        var cluster = Fleets.TwoSlots();
        cluster.Node("idle", price: 3, cpu: 0.1);
        await using var platform = await TestPlatform.StartAsync(cluster);
        platform.Fleet["eu"].Faults.BreakImage("example.test/big:1", StartFailure.CrashLoopBackOff);

        var plan = await platform.RunAsync(await platform.ProposeAsync(new() { MaxFailures = 1 }));

        Assert.Equal(PlanState.Failed, plan.State);
        Assert.Contains("CrashLoopBackOff", plan.Reason);
        Assert.Equal("b", platform.Fleet["eu"].PodsOf("small").Single().NodeName);
        await platform.Fleet.AssertCleanAsync([.. plan.Releases.Select(release => $"eu/{release.Node}")]);
        Assert.Contains(plan.Releases, release => release.Node == "idle");
        Assert.Contains(await platform.AuditAsync(plan), entry => entry is { Action: "node.uncordoned", Subject: "dear" });
    }

    [Fact]
    public async Task A_persons_own_cordon_outlives_a_failed_plan()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync());
        eu.Faults.Patch(Kinds.Node, "", "dear-1", """{"spec":{"unschedulable":true}}""");
        eu.Faults.BreakImage("example.test/app:1", StartFailure.CrashLoopBackOff);

        plan = await platform.RunAsync(plan);

        Assert.Equal(PlanState.Failed, plan.State);
        await platform.Fleet.AssertCleanAsync("eu/dear-1");
        Assert.DoesNotContain(eu.Mutations, logged => logged.Request.Name == "dear-1");
    }

    [Fact]
    public async Task A_replacement_that_covers_for_an_evicted_pod_is_adopted_and_not_removed()
    {
        var cluster = Fleets.OneCluster();
        cluster.Budget("cart", """{"minAvailable":1}""");
        await using var platform = await TestPlatform.StartAsync(cluster, new() { Executor = executor => executor with { Settle = TimeSpan.FromHours(1) } });
        var eu = platform.Fleet["eu"];
        var old = eu.PodsOf("cart").Single();
        var plan = await platform.StartRunAsync();
        await Eventually.HoldsAsync(() => platform.Fleet.Replacements().Count(pod => pod.Serving) == 2);
        var replacement = eu.PodsOf("cart").Single(pod => pod.Name != old.Name);

        eu.Faults.BreakImage("example.test/app:1", StartFailure.NeverReady);
        Assert.True(eu.Faults.Evict("default", old.Name));
        await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort));

        await platform.Fleet.WhenIdleAsync(TestPlatform.Cancellation);
        Assert.Equal(replacement.Name, Assert.Single(eu.PodsOf("cart")).Name);
        Assert.Empty(platform.Fleet.Dips);
        Assert.Empty(platform.Fleet.Leftovers());
    }

    [Fact]
    public async Task A_replacement_in_another_cluster_is_kept_if_its_old_pod_has_stopped_serving()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), new()
        {
            Executor = executor => executor with { Settle = TimeSpan.FromHours(1) },
            Agent = agent => agent with { SiblingTimeout = TimeSpan.FromMilliseconds(300) },
        });
        var (us, totals) = (platform.Fleet["us"], platform.Fleet.ReplicaTotals());
        var plan = await platform.StartRunAsync();
        await Eventually.HoldsAsync(() => platform.Fleet.Replacements().Count(pod => pod.Serving) == 3);

        us.Faults.SetReady("default", us.PodsOf("web").Single().Name, ready: false);
        plan = await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort));

        Assert.Equal(PlanState.Aborted, plan.State);
        await platform.Fleet.AssertCleanAsync();
        Assert.Empty(platform.Fleet.Dips);
        Assert.True(Assert.Single(platform.Fleet["eu"].PodsOf("web")).Serving);
        Assert.Single(us.PodsOf("cache"));
        Assert.Equal(totals, platform.Fleet.ReplicaTotals());
    }

    [Fact]
    public async Task An_agent_that_stops_answering_before_commit_fails_the_plan_and_no_old_pod_goes()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair(), new() { Executor = executor => executor with { AnswerTimeout = TimeSpan.FromSeconds(6) } });
        var plan = await platform.ProposeAsync();
        platform.Bus.Lose(message => message is StepReport { Cluster: "us" } report
            && platform.Bus.Sent.OfType<StepCommand>().Any(command => command.Step == report.Step && command.Kind == StepKind.Prepare));

        plan = await platform.RunAsync(plan);

        Assert.Equal(PlanState.Failed, plan.State);
        Assert.Contains("agent of us", plan.Reason);
        Assert.False(platform.Bus.HasSent(StepKind.Commit));
        await platform.Fleet.AssertCleanAsync();
    }
}
