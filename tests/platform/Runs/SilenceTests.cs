using System.Text.Json.Nodes;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class SilenceTests
{
    private static readonly TestSetup Forgetful = new() { Agent = agent => agent with { AbandonAfter = TimeSpan.FromSeconds(4) } };

    [Fact]
    public async Task An_agent_that_hears_nothing_removes_its_replacements_and_cordons_by_itself()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Forgetful with { Executor = executor => executor with { Settle = TimeSpan.FromHours(1) } });
        var plan = await platform.StartRunAsync();
        await Eventually.HoldsAsync(() => platform.Fleet.Replacements().Count() == 2);

        platform.Bus.Lose(message => message is StepBatch or StepCommand);
        await Eventually.HoldsAsync(() => !platform.Fleet.Leftovers().Any());
        await platform.Fleet.AssertCleanAsync();

        platform.Bus.Heal();
        plan = await platform.EndOfAsync(plan);
        Assert.Equal(PlanState.Failed, plan.State);
        Assert.Contains("heard nothing", plan.Reason);
        Assert.Equal(2, platform.Fleet.PodsCreated().Count());
    }

    [Fact]
    public async Task A_paused_plan_keeps_its_hold_on_the_Lease_current()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoSlots(), Forgetful);
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "preparing");
        await platform.ActAsync(plan, PlanAction.Pause);
        platform.Bus.Heal();
        await platform.UntilAsync(plan, plan => plan.Run?.Phase == "paused");

        var later = DateTimeOffset.UtcNow.AddSeconds(2);
        string Journal() => platform.Fleet["eu"].List("Lease").Single().Annotations["restow.io/journal"];
        await Eventually.HoldsAsync(() => (DateTimeOffset)JsonNode.Parse(Journal())!["heardAt"]! > later);

        Assert.Contains("eu/dear", platform.Fleet.Cordoned());
    }

    [Fact]
    public async Task A_silent_agent_keeps_a_replacement_that_another_cluster_may_be_relying_on()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.LatencyPair(), Forgetful);
        var totals = platform.Fleet.ReplicaTotals();
        platform.Bus.Lose(message => message is StepBatch or StepCommand && platform.Bus.HasSent(StepKind.Commit));
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "committing");

        await Eventually.HoldsAsync(() => !platform.Fleet.Cordoned().Any() && platform.Fleet["eu"].List("Lease").Single().Spec.Text("holderIdentity") is null);
        Assert.Equal(["cache", "web"], platform.Fleet.Replacements().Where(pod => pod.Serving).Select(pod => pod.Labels["app"]).Order());

        platform.Bus.Heal();
        plan = await platform.EndOfAsync(plan);
        Assert.All(plan.Run!.Moves, move => Assert.Equal(MoveState.Moved, move.State));
        await platform.Fleet.AssertCleanAsync();
        Assert.Empty(platform.Fleet.Dips);
        Assert.Equal(totals, platform.Fleet.ReplicaTotals());
    }

    [Fact]
    public async Task A_command_that_comes_after_the_plan_has_ended_changes_nothing_even_after_a_restart()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters());
        await platform.RunAsync();
        await platform.StopAsync();
        await platform.ResumeAsync();
        var eu = platform.Fleet["eu"];
        var batches = platform.Bus.Sent.OfType<StepBatch>().Where(batch => batch.Steps.Count > 0).DistinctBy(batch => batch.Sequence);
        var commands = platform.Bus.Sent.OfType<StepCommand>().Where(command => command.Kind != StepKind.Finish).DistinctBy(command => command.Step);
        List<object> late = [.. batches, .. commands];
        var (written, looks) = (eu.Mutations.Count, 0);
        eu.Faults.AfterRequest = request =>
        {
            Interlocked.Add(ref looks, request.Kind == "Lease" ? 1 : 0);
            return Task.FromResult<ApiFailure?>(null);
        };

        foreach (var message in late.OrderBy(message => (message as StepBatch)?.Sequence ?? ((StepCommand)message).Step))
        {
            var before = looks;
            await platform.Bus.SendAsync(Queues.Agent("eu"), message, TestPlatform.Cancellation);
            await Eventually.HoldsAsync(() => looks > before + 1);
        }

        Assert.Equal(written, eu.Mutations.Count);
    }
}
