using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Restow.Agent;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

/// <summary>What must still keep a node at the last moment, since a release may end its machine.</summary>
public sealed class ReleaseGuardTests
{
    private static readonly TestSetup Deleting = new() { Agent = agent => agent with { Release = ReleaseMode.Delete } };

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_node_is_not_released_while_its_old_pod_is_stopping_however_the_plan_ends(bool isAborted)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), Deleting with
        {
            Simulator = new() { StopDelay = TimeSpan.FromSeconds(4) },
            Executor = executor => executor with { ReadyTimeout = TimeSpan.FromSeconds(1) },
        });
        var (eu, podsAtRelease) = (platform.Fleet["eu"], -1);
        eu.Watch(request => podsAtRelease = request is { Verb: "delete", Kind: Kinds.Node } ? eu.PodsOn("dear").Count : podsAtRelease);
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Moves[0].State == MoveState.Moved);

        await (isAborted ? platform.ActAsync(plan, PlanAction.Abort) : Task.CompletedTask);

        Assert.Single((await platform.EndOfAsync(plan)).Releases);
        Assert.Equal(0, podsAtRelease);
    }

    [Fact]
    public async Task A_pod_that_outlasts_its_grace_period_keeps_no_node()
    {
        var cluster = Fleets.OneMove(new() { PodSpec = """{"terminationGracePeriodSeconds":1}""" });
        await using var platform = await TestPlatform.StartAsync(cluster, new() { Simulator = new() { StopDelay = TimeSpan.FromHours(1) } });

        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Releases.Count == 1);

        Assert.True(Assert.Single(platform.Fleet["eu"].PodsOn("dear")).Deleting);
        Assert.Equal(PlanState.Succeeded, (await platform.EndOfAsync(plan)).State);
    }

    [Theory]
    [InlineData("Node", "annotations", "restow.io/pinned")]
    [InlineData("Node", "annotations", "karpenter.sh/do-not-disrupt")]
    [InlineData("Node", "annotations", "cluster-autoscaler.kubernetes.io/scale-down-disabled")]
    [InlineData("Node", "labels", "autoscaling.cast.ai/removal-disabled")]
    [InlineData("Pod", "annotations", "karpenter.sh/do-not-disrupt")]
    public async Task An_opt_out_that_arrives_after_the_last_review_keeps_the_node(string kind, string field, string key)
    {
        var cluster = Fleets.OneMove();
        cluster.DaemonSet("logs", new() { Cpu = 0.1 });
        await using var platform = await TestPlatform.StartAsync(cluster, Deleting);
        var eu = platform.Fleet["eu"];
        var (space, name) = kind == Kinds.Node ? ("", "dear") : ("default", eu.PodsOf("logs").Single(pod => pod.NodeName == "dear").Name);
        platform.Bus.Before(StepKind.Release, () => eu.Faults.Patch(kind, space, name, $$"""{"metadata":{"{{field}}":{"{{key}}":"true"} } }"""));

        var plan = await platform.RunAsync();

        Assert.Contains($"opts out with {key}", Assert.Single(plan.Run!.Nodes).Reason);
        Assert.Equal(3, eu.Nodes.Count);
        await platform.Fleet.AssertCleanAsync();
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_pod_that_arrives_before_a_release_is_tried_again_keeps_the_node(bool byWebhook)
    {
        SimulatedCluster eu = null!;
        var tries = 0;
        bool IsRefused() => Interlocked.Increment(ref tries) == 1 && eu.Faults.Create(new ClusterBuilder("eu").Pod("late", "dear")) is not null;
        await using var receiver = await MockServer.StartAsync(app => app.MapPost("/", () => Results.StatusCode(IsRefused() ? 503 : 204)));
        var calling = new TestSetup { Agent = agent => agent with { Release = ReleaseMode.Webhook, WebhookUrl = new(receiver.Urls.First()), WebhookSecret = "secret" } };
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), byWebhook ? calling : Deleting);
        eu = platform.Fleet["eu"];
        eu.Faults.BeforeRequest = request => Task.FromResult(request is { Verb: "delete", Kind: Kinds.Node } && IsRefused() ? ApiFailure.ServerError : null);

        var plan = await platform.RunAsync(await platform.ProposeAsync(new() { NoRepair = true }));

        Assert.Equal((1, PlanState.Stale), (tries, plan.State));
        Assert.Contains("default/late", plan.Reason);
        await platform.Fleet.AssertCleanAsync();
    }

    [Theory]
    [InlineData(StepKind.Release)]
    [InlineData(StepKind.Finish)]
    public async Task The_stop_switch_stops_a_release_that_was_ordered_from_a_silent_agent(StepKind step)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), Deleting);
        bool IsOrdered() => platform.Bus.Sent.OfType<StepCommand>().Any(command => command.Kind == step && command.Nodes.Count > 0);
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Release or StepKind.Finish });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "releasing");
        await (step == StepKind.Finish ? platform.ActAsync(plan, PlanAction.Abort) : Task.CompletedTask);
        await Eventually.HoldsAsync(IsOrdered);

        await platform.SetStopSwitchAsync(true);
        await Eventually.HoldsAsync(() => platform.Bus.Sent.OfType<StepCommand>().Any(command => command.Recalled.Count > 0));
        platform.Bus.Heal();

        plan = await platform.UntilAsync(plan, plan => plan.Run!.Phase is "paused" or "ended");
        Assert.Empty(plan.Releases);
        Assert.Equal(3, platform.Fleet["eu"].Nodes.Count);
        await platform.SetStopSwitchAsync(false);
        Assert.Equal(step == StepKind.Release ? 1 : 0, (await platform.EndOfAsync(plan)).Releases.Count);
    }

    [Fact]
    public async Task An_order_to_release_that_has_lain_in_a_queue_is_not_carried_out()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(), Deleting);
        StepBatch? ordered = null;
        platform.Bus.Lose(message => message is StepBatch { Steps: [{ Kind: StepKind.Release } release] } && release.ReleaseUntil > DateTimeOffset.UtcNow);
        var plan = await platform.StartRunAsync();
        await Eventually.HoldsAsync(() => (ordered = platform.Bus.Sent.OfType<StepBatch>().LastOrDefault(batch => batch.Steps is [{ Kind: StepKind.Release }])) is not null);
        var expired = ordered! with { Steps = [ordered.Steps[0] with { ReleaseUntil = DateTimeOffset.UtcNow }] };

        await platform.UntilAsync(plan, plan => platform.Bus.SendAsync(Queues.Agent("eu"), expired, TestPlatform.Cancellation) is not null
            && plan.Run!.Obstacle?.Contains("has expired", StringComparison.Ordinal) == true);

        Assert.DoesNotContain(RestowAnnotations.ReleasedBy, platform.Fleet["eu"].Find(Kinds.Node, "", "dear")!.Annotations.Keys);
        platform.Bus.Heal();
        Assert.Single((await platform.EndOfAsync(plan)).Releases);
    }
}
