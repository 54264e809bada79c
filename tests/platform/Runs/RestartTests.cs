using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class RestartTests
{
    private const string NoDisruption = """{"spec":{"maxUnavailable":0}}""";
    private const string OneDisruption = """{"spec":{"maxUnavailable":1}}""";

    private static readonly PlanningOptions Restarts = new() { AllowRestarts = true };

    /// <summary>So that a test can tell which restarts come after the one that it steps in at.</summary>
    private static readonly TestSetup Serial = new() { Planner = planner => planner with { MaxMovesAtOnce = 1 } };
    private static readonly TestSetup Impatient = Serial with
    {
        Agent = agent => agent with { SiblingTimeout = TimeSpan.FromSeconds(1.5) },
        Executor = executor => executor with { ReadyTimeout = TimeSpan.FromSeconds(4) },
    };

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task Pods_are_evicted_after_all_surges_and_one_of_a_workload_at_a_time_and_each_landing_is_recorded(Backend backend)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), new() { Backend = backend, Simulator = new() { StartDelay = TimeSpan.FromMilliseconds(700) } });
        var eu = platform.Fleet["eu"];
        List<string> unready = [];
        eu.Faults.BeforeRequest = request =>
        {
            bool IsSibling(KubeObject pod) => request.Name.StartsWith(pod.Labels["app"], StringComparison.Ordinal);
            unready.AddRange(request.IsEviction ? eu.Pods.Where(pod => (IsSibling(pod) && !pod.Serving) || pod.NodeName == "with-web").Select(pod => pod.Name) : []);
            return Task.FromResult<ApiFailure?>(null);
        };

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal(PlanState.Succeeded, plan.State);
        await platform.Fleet.AssertCleanAsync("eu/with-db", "eu/with-queue", "eu/with-web");
        Assert.Empty(unready);
        Assert.Equal([("db", 2), ("db", 2), ("queue", 0)], platform.Fleet.Dips.Select(dip => (dip.Workload, dip.Ready)).Order());
        Assert.Equal([201, 201, 201], platform.Fleet.Evictions().Select(logged => logged.StatusCode));
        Assert.DoesNotContain(eu.Mutations, logged => logged.Request.Verb == "delete");

        var audit = await platform.AuditAsync(plan);
        Assert.Contains("It restarts 3 pods. No Ready pod for a while: default/queue.", audit.Single(entry => entry.Action == "plan.proposed").Detail);
        Assert.Contains("queue has no Ready pod", audit.Single(entry => entry is { Action: "pod.evicted", Workload: "queue" }).Detail);
        Assert.All(plan.Run!.Moves.Skip(1), move =>
        {
            var entries = audit.FindAll(entry => entry.Subject == move.Move.Pod);
            Assert.Equal((MoveState.Moved, eu.Find(Kinds.Pod, "default", move.Replacement!)!.NodeName), (move.State, move.LandedOn));
            Assert.Equal(["pod.evicting", "pod.evicted", "pod.restarted"], entries.Select(entry => entry.Action));
            Assert.EndsWith($"to eu/{move.LandedOn}, as {move.Replacement}.", entries[^1].Detail);
        });
    }

    [Fact]
    public async Task A_refused_eviction_is_asked_for_again_until_the_budget_allows_it()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Serial);
        var plan = await UntilRefusedAsync(platform);
        await Eventually.HoldsAsync(() => platform.Fleet.Evictions().Count() > 1);

        platform.Fleet["eu"].Faults.Patch(Kinds.Budget, "default", "db", OneDisruption);

        Assert.Equal(3, (await platform.EndOfAsync(plan)).Releases.Count);
        await platform.Fleet.AssertCleanAsync("eu/with-db", "eu/with-queue", "eu/with-web");
    }

    [Fact]
    public async Task A_budget_that_refuses_until_the_time_out_fails_the_move_and_the_pod_stays()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Impatient);

        var plan = await platform.EndOfAsync(await UntilRefusedAsync(platform));

        Assert.Equal((PlanState.Succeeded, MoveState.Failed), (plan.State, plan.Run!.Moves[1].State));
        Assert.Contains("default/db-1 could not be evicted in 4 s: Cannot evict pod as it would violate", plan.Run.Moves[1].Reason);
        var evictions = platform.Fleet.Evictions().Where(logged => logged.Request.Name.StartsWith("db", StringComparison.Ordinal));
        Assert.All(evictions, logged => Assert.Equal(("db-1", 429), (logged.Request.Name, logged.StatusCode)));
        Assert.DoesNotContain(platform.Fleet.Dips, dip => dip.Workload == "db");
        await platform.Fleet.AssertCleanAsync("eu/with-queue", "eu/with-web");
    }

    [Theory]
    [InlineData("Pod", "db-1", """{"metadata":{"annotations":{"restow.io/pinned":"true"}}}""", "opts out")]
    [InlineData("StatefulSet", "db", """{"metadata":{"annotations":{"restow.io/restartable":"false"}}}""", "restartable=false")]
    [InlineData("Pod", "db-0", null, "db-0, that is not Ready")]
    [InlineData("Node", "with-db", """{"spec":{"unschedulable":false}}""", "no longer cordoned")]
    [InlineData("PersistentVolume", "default-data-db-1", """{"spec":{"nodeAffinity":{"required":{"nodeSelectorTerms":[]}}}}""", "cannot reach its volume")]
    public async Task What_changes_while_an_eviction_waits_keeps_the_pod(string kind, string name, string? patch, string reason)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Impatient with { Executor = executor => executor });
        var plan = await UntilRefusedAsync(platform, Restarts with { NoRepair = true });
        var faults = platform.Fleet["eu"].Faults;

        Assert.True(patch is null ? faults.SetReady("default", name, ready: false) : faults.Patch(kind, Kinds.Served[kind].Namespaced ? "default" : "", name, patch));
        plan = await platform.EndOfAsync(plan);

        var move = plan.Run!.Moves.Single(move => move.Move.Pod == "db-1");
        Assert.Equal((PlanState.Succeeded, MoveState.Dropped), (plan.State, move.State));
        Assert.Contains(reason, move.Reason);
        Assert.DoesNotContain(platform.Fleet.Dips, dip => dip is { Workload: "db", Cause: not DipCause.Fault });
        await platform.Fleet.AssertCleanAsync("eu/with-queue", "eu/with-web");
    }

    [Fact]
    public async Task A_pause_or_an_abort_does_not_wait_for_the_budget()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Serial);
        var plan = await platform.ActAsync(await UntilRefusedAsync(platform), PlanAction.Pause);

        plan = await platform.UntilAsync(plan, plan => plan.Run!.Phase == "paused");
        Assert.Equal(MoveState.Waiting, plan.Run!.Moves[1].State);
        platform.Fleet["eu"].Faults.Patch(Kinds.Budget, "default", "db", OneDisruption);
        await platform.ActAsync(plan, PlanAction.Resume);
        await platform.UntilAsync(plan, plan => plan.Run is { Phase: "evicting", Obstacle: not null });
        plan = await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort));

        Assert.Equal((PlanState.Aborted, MoveState.Undone), (plan.State, plan.Run!.Moves[1].State));
        Assert.Empty(platform.Fleet.Dips);
        await platform.Fleet.AssertCleanAsync("eu/with-web");
    }

    [Fact]
    public async Task An_abort_after_the_eviction_still_waits_for_the_successor()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Serial with { Executor = executor => executor with { Settle = TimeSpan.FromSeconds(2) } });
        var plan = await platform.ActAsync(await platform.ProposeAsync(Restarts), PlanAction.Approve);
        await Eventually.HoldsAsync(() => platform.Fleet.Evictions().Any());

        plan = await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort));

        Assert.Equal(PlanState.Aborted, plan.State);
        Assert.Equal([MoveState.Moved, MoveState.Moved, MoveState.Dropped, MoveState.Dropped], plan.Run!.Moves.Select(move => move.State));
        await platform.Fleet.AssertCleanAsync("eu/with-web");
    }

    [Theory]
    [InlineData("CrashLoopBackOff", "failed: CrashLoopBackOff")]
    [InlineData("NeverReady", "was not Ready in 4 s")]
    public async Task The_first_successor_that_fails_stops_the_plan_and_every_node_that_is_left_is_given_back(string failure, string reason)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Impatient);
        platform.Fleet["eu"].Faults.BreakImage("example.test/db:1", Enum.Parse<StartFailure>(failure));

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal((PlanState.Failed, MoveState.Failed), (plan.State, plan.Run!.Moves[1].State));
        Assert.Contains($"The successor of default/db-1 {reason}", plan.Reason);
        Assert.Single(platform.Fleet.Evictions());
        Assert.Contains(await platform.AuditAsync(plan), entry => entry is { Action: "restart.failed", Subject: "db-1" });
        await platform.Fleet.AssertCleanAsync("eu/with-web");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_successor_that_finds_no_node_gets_one_back_or_else_fails_the_plan(bool cordonsAreTheCause)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), cordonsAreTheCause ? Serial : Impatient);
        var eu = platform.Fleet["eu"];
        string[] full = cordonsAreTheCause ? ["cheap-1", "cheap-2"] : ["cheap-1", "cheap-2", "with-web", "with-db", "with-queue"];
        var filled = new Lazy<int>(() => full.Count(node =>
        {
            var free = 8 - eu.PodsOn(node).Count;
            eu.Faults.Create(new ClusterBuilder("eu").Pod($"hog-{node}", node, new() { Cpu = free }));
            return cordonsAreTheCause || eu.Faults.Patch(Kinds.Node, "", node, """{"spec":{"taints":[{"key":"busy","effect":"NoSchedule"}]}}""");
        }));
        BeforeEvictions(eu, () => _ = filled.Value);

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal(cordonsAreTheCause ? MoveState.Moved : MoveState.Failed, plan.Run!.Moves[1].State);
        Assert.Equal(cordonsAreTheCause, eu.Find(Kinds.Pod, "default", "db-1")!.Serving);
        Assert.Equal(!cordonsAreTheCause, plan.Reason?.Contains("default/db-1 found no node: Unschedulable", StringComparison.Ordinal) == true);
        await platform.Fleet.AssertCleanAsync([.. plan.Releases.Select(release => $"eu/{release.Node}")]);
    }

    [Fact]
    public async Task A_successor_that_takes_anothers_room_ends_the_restarts_that_needed_it()
    {
        // The scheduler prefers the emptier node, which alone has room for the large pod.
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("tight", used: 6);
        cluster.Stay("roomy", used: 3);
        cluster.Node("dear-1", price: 5, cpu: 2);
        cluster.Node("dear-2", price: 4, cpu: 5);
        cluster.StatefulSet("a-small", ["dear-1"], new() { Cpu = 2 });
        cluster.StatefulSet("b-large", ["dear-2"], new() { Cpu = 5 });
        await using var platform = await TestPlatform.StartAsync(cluster);

        var plan = await platform.RunAsync(await platform.ProposeAsync(Restarts));

        Assert.Equal([("tight", "roomy", MoveState.Moved), ("roomy", null, MoveState.Dropped)], plan.Run!.Moves.Select(move => (move.Move.To.Node, move.LandedOn, move.State)));
        Assert.Single(platform.Fleet.Evictions());
        await platform.Fleet.AssertCleanAsync("eu/dear-1");
    }

    /// <summary>The budget closes between each review and its eviction.</summary>
    private static async Task<PlanResource> UntilRefusedAsync(TestPlatform platform, PlanningOptions? options = null)
    {
        var (eu, closedAt) = (platform.Fleet["eu"], -1);
        BeforeEvictions(eu, () =>
        {
            var step = platform.Bus.Sent.OfType<StepCommand>().Last(command => command.Kind == StepKind.Evict);
            _ = step.Moves[0].Move.Pod == "db-1" && Interlocked.Exchange(ref closedAt, step.Step) != step.Step && eu.Faults.Patch(Kinds.Budget, "default", "db", NoDisruption);
        });
        var plan = await platform.ActAsync(await platform.ProposeAsync(options ?? Restarts), PlanAction.Approve);
        return await platform.UntilAsync(plan, plan => plan.Run?.Obstacle?.Contains("disruption budget", StringComparison.Ordinal) == true);
    }

    private static void BeforeEvictions(SimulatedCluster cluster, Action act) => cluster.Faults.BeforeRequest = request =>
    {
        if (request.IsEviction)
        {
            act();
        }

        return Task.FromResult<ApiFailure?>(null);
    };
}
