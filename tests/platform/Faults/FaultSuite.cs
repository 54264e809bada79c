using System.Diagnostics;
using System.Globalization;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Store.Audit;
using Restow.Testing;

namespace Restow.Platform.Tests.Faults;

/// <summary>Whole runs under seeded faults. RESTOW_TEST_FAULT_SEEDS=1-200 takes a range in place of the quick part.</summary>
public sealed class FaultSuite
{
    private static readonly TestSetup Setup = new()
    {
        Simulator = new() { StartDelay = TimeSpan.FromMilliseconds(120), StopDelay = TimeSpan.FromMilliseconds(20), RetryDelay = TimeSpan.FromMilliseconds(50) },
        Agent = agent => agent with { SiblingTimeout = TimeSpan.FromSeconds(2), WatchSilence = TimeSpan.FromSeconds(5) },
        Executor = executor => executor with { ReadyTimeout = TimeSpan.FromSeconds(8), ConfirmedFor = TimeSpan.FromSeconds(1.5) },
    };

    private static readonly PlanningOptions Options = new() { WorkLimit = 200_000, AllowRestarts = true, WaitForJobsSeconds = 600 };

    private static readonly TimeSpan ChurnInterval = TimeSpan.FromSeconds(1);

    public static TheoryData<int> Seeds(string quick)
    {
        var range = (Environment.GetEnvironmentVariable("RESTOW_TEST_FAULT_SEEDS") ?? quick)
            .Split('-')
            .Select(end => int.Parse(end, CultureInfo.InvariantCulture))
            .ToList();
        return [.. Enumerable.Range(range[0], range[^1] - range[0] + 1)];
    }

    [Theory]
    [MemberData(nameof(Seeds), "21-32")]
    public async Task A_plan_ends_with_no_dip_no_broken_budget_no_leftover_the_right_replicas_and_a_full_audit_trail(int seed)
    {
        var random = new Random(seed);

        // Quick pods make races. Slow ones outlast a round of messages, so that only a real wait for Ready keeps the promise.
        var setup = seed % 3 == 0 ? Setup with { Simulator = Setup.Simulator with { StartDelay = TimeSpan.FromSeconds(2) } } : Setup;
        await using var platform = await TestPlatform.StartAsync(FaultFleet.Draw(random), setup);
        var plan = await platform.ProposeAsync(Options with { Seed = seed, NoRepair = random.Next(8) == 0 });
        Assert.InRange(plan.Summary!.Restarts, 1, 5);
        var jobEndsIn = random.Next(4) == 0 ? "evicting" : null;
        var chaos = new Chaos(platform, random, seed);
        var abortIn = random.Next(10) == 0 ? (string[])(random.Next(2) == 0 ? ["surging", "committing"] : ["evicting", "awaiting"]) : [];

        // Half of the clusters are busy: before the approval, which leaves the plan much to repair, and then all through the run.
        var (churnLeft, sinceChurn) = (random.Next(2) * 10, Stopwatch.StartNew());
        for (var early = churnLeft / 3; early > 0; early--)
        {
            chaos.Churn();
        }

        await platform.ActAsync(plan, PlanAction.Approve);

        await Eventually.HoldsAsync(async () =>
        {
            if (churnLeft > 0 && sinceChurn.Elapsed > ChurnInterval)
            {
                churnLeft--;
                sinceChurn.Restart();
                chaos.Churn();
            }

            await (chaos.HasCrashed ? chaos.RestartAsync() : Task.CompletedTask);
            plan = (await platform.Services.Plans.FindAsync(plan.Id, TestPlatform.Cancellation))!;
            if (abortIn.Contains(plan.Run?.Phase))
            {
                await platform.Services.Plans.ActAsync(plan.Id, PlanAction.Abort, "approver", comment: null, TestPlatform.Cancellation);
            }

            if (plan.Run is { Phase: var phase } && (phase == jobEndsIn || phase == "waitingForJobs"))
            {
                platform.Fleet["eu"].Faults.Finish("default", FaultFleet.JobPod);
            }

            return plan.Run?.EndedAt is not null;
        });
        chaos.Calm();
        platform.Fleet.Dips.Where(dip => dip.Cause != DipCause.Fault).ToList().ForEach(dip => platform.Log.Write($"{dip}"));
        await chaos.Upheaval.WhenHealedAsync();
        Assert.DoesNotContain(platform.Fleet.Dips, dip => dip.Cause == DipCause.ClientAfterFault && !chaos.Races.Explains(dip));
        await platform.Fleet.AssertCleanAsync([.. Released(platform.Fleet, plan)]);
        AssertInsideApproval(plan);
        Assert.All(platform.Fleet.ReplicaTotals(), total => Assert.InRange(total.Value, chaos.Upheaval.Totals[total.Key].AtLeast, chaos.Upheaval.Totals[total.Key].AtMost));
        AssertNoNeedlessLoss(plan, chaos.Upheaval.Struck);
        await AssertAuditedAsync(platform, plan);
        AssertOnlyEvictionsRestart(platform.Fleet, plan, chaos.Upheaval.Struck);
        platform.Log.Write(
            $"Seed {seed}: {plan.State}, {plan.Plan!.Slots.Count} slots, {plan.Run!.Moves.Count(move => move.State == MoveState.Moved)} of {plan.Run.Moves.Count} moved, "
            + $"{platform.Fleet.Evictions().Count(logged => logged.Succeeded)} evictions, {platform.Fleet.Evictions().Count(logged => logged.StatusCode == 429)} refused, "
            + $"{plan.Run.Moves.Count(move => move.State == MoveState.Failed)} failed, {plan.Run.Moves.Count(move => move.Repair is not null)} repaired, "
            + $"{platform.Fleet.Dips.Count(chaos.Races.Explains)} dips in the race.");
    }

    private static void AssertInsideApproval(PlanResource plan)
    {
        var (planned, moves) = (plan.Summary!, plan.Run!.Moves.Where(move => move.State == MoveState.Moved).Select(move => move.Move).ToList());
        Assert.InRange(moves.Count, 0, planned.MoveLimit ?? planned.Moves);
        Assert.InRange(moves.Count(move => move.Kind == MoveKind.Restart), 0, planned.Restarts);
        Assert.InRange(moves.Count(move => move.ChangesCluster), 0, planned.ClusterChanges);
        Assert.Subset(PlanSteps.Of(plan.Plan!).Release.ToHashSet(), plan.Releases.Select(release => new NodeRef(release.Cluster, release.Node)).ToHashSet());
        Assert.True(planned.MoveLimit is not null || plan.Run.Moves.All(move => move.Repair is null));
    }

    /// <summary>Giving up is always safe, so it must have a cause in the clusters: bad messages, bad requests and crashes are none.</summary>
    private static void AssertNoNeedlessLoss(PlanResource plan, HashSet<UpheavalKind> struck)
    {
        Assert.True(plan.State != PlanState.Failed || struck.Except([UpheavalKind.ExpireWatches, UpheavalKind.SilenceWatches, UpheavalKind.LagController]).Any(), plan.Reason);
        if (plan.State != PlanState.Aborted && struck.IsSubsetOf([UpheavalKind.ExpireWatches, UpheavalKind.SilenceWatches]))
        {
            Assert.All(plan.Run!.Moves, move => Assert.True(move.State == MoveState.Moved, $"{move}"));
            Assert.Equal(plan.Plan!.Release.Count, plan.Releases.Count);
        }
    }

    /// <summary>Only a planned restart costs a Ready pod, and only once. With no fault among the pods, it is the one pod that its workload lacks.</summary>
    private static void AssertOnlyEvictionsRestart(SimulatedFleet fleet, PlanResource plan, HashSet<UpheavalKind> struck)
    {
        var restarts = plan.Run!.Moves.Where(move => move.Move.Kind == MoveKind.Restart).Select(move => move.Move.Pod).ToHashSet();
        var evicted = fleet.Dips.Where(dip => dip.Cause == DipCause.Eviction).ToList();
        Assert.Subset(restarts, evicted.Select(dip => dip.Pod).ToHashSet());
        Assert.Distinct(evicted.Select(dip => dip.Pod));
        Assert.DoesNotContain(fleet["eu"].Mutations, logged => logged.Request.Name == FaultFleet.JobPod);
        Assert.DoesNotContain(fleet["eu"].Mutations, logged => logged.Request.Verb == "delete" && restarts.Contains(logged.Request.Name));
        if (struck.IsSubsetOf([UpheavalKind.ExpireWatches, UpheavalKind.SilenceWatches, UpheavalKind.LagController, UpheavalKind.BreakNode]))
        {
            Assert.All(evicted, dip => Assert.Equal(dip.Floor - 1, dip.Ready));
            Assert.DoesNotContain(fleet.Evictions(), logged => logged.StatusCode == 429);
        }
    }

    private static IEnumerable<string> Released(SimulatedFleet fleet, PlanResource plan) =>
        plan.Releases.Where(release => fleet[release.Cluster].Find(Kinds.Node, "", release.Node) is not null).Select(release => $"{release.Cluster}/{release.Node}");

    /// <summary>The log is held against the clusters' own record of requests.</summary>
    private static async Task AssertAuditedAsync(TestPlatform platform, PlanResource plan)
    {
        var audit = await platform.AuditAsync(plan);
        IEnumerable<string> Subjects(params string[] actions) => audit.Where(entry => actions.Contains(entry.Action)).Select(entry => $"{entry.Cluster}/{entry.Subject}").Order();

        Assert.True((await platform.Database.ReadAsync(db => AuditChain.VerifyAsync(db, TestPlatform.Cancellation))).Intact);
        Assert.Single(audit, entry => entry.Action == $"plan.{plan.State.ToString().ToLowerInvariant()}");
        Assert.All(platform.Fleet.PodsCreated(), pod => Assert.Single(audit, entry => entry.Action == "pod.surged" && entry.Detail!.Contains(pod.Name, StringComparison.Ordinal)));
        Assert.Equal(plan.Run!.Moves.Where(move => move.State == MoveState.Moved).Select(move => $"{move.Move.From.Cluster}/{move.Move.Pod}").Order(), Subjects("pod.moved", "pod.restarted"));
        Assert.Subset(Subjects("pod.evicted").ToHashSet(), platform.Fleet.Evictions().Where(logged => logged.Succeeded).Select(logged => $"eu/{logged.Request.Name}").ToHashSet());
        Assert.All(plan.Run.Moves, move => Assert.True(move.State is MoveState.Moved or MoveState.Dropped or MoveState.Undone or MoveState.Failed, $"{move}"));
        Assert.All(plan.Run.Moves.Where(move => move.State == MoveState.Moved && move.Move.Workload != "db"), move =>
            Assert.NotEqual(true, platform.Fleet[move.Move.From.Cluster].Find(Kinds.Pod, move.Move.Namespace, move.Move.Pod)?.Active));

        var cordoned = platform.Fleet.Clusters.SelectMany(cluster => cluster.Mutations)
            .Where(logged => logged.Succeeded && logged.Request.Body.Flag("spec", "unschedulable") && platform.Fleet[logged.Request.Cluster].Find(Kinds.Node, "", logged.Request.Name) is not null);
        Assert.Subset(Subjects("node.cordoned").ToHashSet(), cordoned.Select(logged => $"{logged.Request.Cluster}/{logged.Request.Name}").ToHashSet());
        Assert.Equal(Subjects("node.cordoned"), Subjects("node.released", "node.uncordoned"));
    }
}
