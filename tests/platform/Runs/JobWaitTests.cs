using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Policies;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class JobWaitTests
{
    private const string JobPod = "report-0";

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task The_wait_holds_up_no_other_node_or_plan_and_outlasts_a_restart_of_the_services(Backend backend)
    {
        await using var platform = await TestPlatform.StartAsync(Fleet(), new() { Backend = backend });
        var eu = platform.Fleet["eu"];
        var waiting = await ParkAsync(platform);
        Assert.Equal(("dear-2", 5), (waiting.Releases.Single().Node, waiting.Summary!.SavingAfterJobs));

        eu.Faults.Create(new ClusterBuilder("eu").Node("late", price: 3));
        await platform.StopAsync();
        await platform.ResumeAsync();
        var other = await platform.RunAsync(await platform.ProposeAsync(new() { WaitForJobsSeconds = 600 }));
        Assert.Equal("late", other.Releases.Single().Node);
        Assert.Equal([JobPod], eu.PodsOn("dear-1").Select(pod => pod.Name));

        eu.Faults.Finish("default", JobPod);
        var plan = await platform.EndOfAsync(waiting);

        Assert.Equal((PlanState.Succeeded, 9), (plan.State, plan.AchievedSaving));
        await platform.Fleet.AssertCleanAsync("eu/dear-1", "eu/dear-2", "eu/late");
        Assert.DoesNotContain(eu.Mutations, logged => logged.Request.Name == JobPod);
        var audit = await platform.AuditAsync(plan);
        Assert.Equal(["node.cordoned", "node.awaiting-jobs", "node.released"], audit.Where(entry => entry.Subject == "dear-1").Select(entry => entry.Action));
        Assert.Contains("only if the Jobs on 1 node end within 10 min", audit.Single(entry => entry.Action == "plan.proposed").Detail);
    }

    [Fact]
    public async Task At_the_deadline_the_node_is_given_back_with_its_Job_running()
    {
        var clock = new JumpingClock(DateTimeOffset.UtcNow);
        await using var platform = await TestPlatform.StartAsync(Fleet(), new() { Time = clock });
        var waiting = await ParkAsync(platform);

        clock.JumpTo(waiting.Run!.StartedAt!.Value.AddSeconds(601));
        var plan = await platform.EndOfAsync(waiting);

        Assert.Equal((PlanState.Succeeded, 4), (plan.State, plan.AchievedSaving));
        Assert.Contains("did not end", plan.Run!.Nodes.Single(node => node.State == NodeState.Kept).Reason);
        Assert.True(platform.Fleet["eu"].Find(Kinds.Pod, "default", JobPod)!.Serving);
        await platform.Fleet.AssertCleanAsync("eu/dear-2");
    }

    [Fact]
    public async Task The_agent_gives_it_back_by_itself_if_the_hub_has_gone()
    {
        var clock = new JumpingClock(DateTimeOffset.UtcNow);
        await using var platform = await TestPlatform.StartAsync(Fleet(), new() { Time = clock });
        await ParkAsync(platform);

        platform.Bus.Deliveries = _ => [];
        clock.JumpTo(clock.GetUtcNow().AddHours(1));

        await Eventually.HoldsAsync(() => !platform.Fleet.Cordoned().Contains("eu/dear-1"));
        await platform.Fleet.AssertCleanAsync("eu/dear-2");
    }

    [Theory]
    [InlineData("abort", PlanState.Aborted)]
    [InlineData("uncordon", PlanState.Succeeded)]
    [InlineData("pending pod", PlanState.Succeeded)]
    public async Task The_wait_ends_early_for_a_person_or_a_pod_that_needs_the_node(string cause, PlanState outcome)
    {
        await using var platform = await TestPlatform.StartAsync(Fleet());
        var (waiting, faults) = (await ParkAsync(platform), platform.Fleet["eu"].Faults);

        _ = cause switch
        {
            "abort" => await platform.ActAsync(waiting, PlanAction.Abort),
            "uncordon" => faults.Patch(Kinds.Node, "", "dear-1", """{"spec":{"unschedulable":null}}"""),
            _ => (object)faults.Create(new ClusterBuilder("eu").Pod("large", node: null, new() { Cpu = 7 })),
        };

        Assert.Equal(outcome, (await platform.EndOfAsync(waiting)).State);
        await platform.Fleet.AssertCleanAsync("eu/dear-2");
    }

    [Fact]
    public async Task The_stop_switch_holds_the_release_back()
    {
        await using var platform = await TestPlatform.StartAsync(Fleet());
        var waiting = await ParkAsync(platform);

        await platform.SetStopSwitchAsync(stopped: true);
        platform.Fleet["eu"].Faults.Finish("default", JobPod);
        await Task.Delay(TimeSpan.FromSeconds(2), TestPlatform.Cancellation);
        Assert.Single((await platform.UntilAsync(waiting, _ => true)).Releases);

        await platform.SetStopSwitchAsync(stopped: false);
        Assert.Equal(2, (await platform.EndOfAsync(waiting)).Releases.Count);
    }

    [Fact]
    public async Task A_policy_goes_on_searching_while_its_plan_waits()
    {
        await using var rig = await PolicyRig.StartAsync([Fleet()], """
            {"triggers": {"schedule": "0 * * * *"}, "planning": {"waitForJobsSeconds": 86400}, "approval": {"automatic": {"maxMoves": 9}}}
            """);
        var first = await rig.SearchAtAsync(1);
        await rig.Admin.UntilAsync($"plans/{first["plan"]}", plan => (string?)plan["run"]?["phase"] == "waitingForJobs");

        Assert.Equal("Nothing is worth doing.", (string?)(await rig.SearchAtAsync(2))["outcome"]);
    }

    private static ClusterBuilder Fleet()
    {
        var cluster = Fleets.OneCluster();
        cluster.Job("report", "dear-1");
        return cluster;
    }

    private static async Task<PlanResource> ParkAsync(TestPlatform platform)
    {
        var proposed = await platform.ProposeAsync(new PlanningOptions { WaitForJobsSeconds = 600 });
        return await platform.UntilAsync(await platform.ActAsync(proposed, PlanAction.Approve), plan => plan.Run?.Phase == "waitingForJobs");
    }
}
