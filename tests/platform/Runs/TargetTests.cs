using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class TargetTests
{
    private const string Karpenter = "karpenter.sh/do-not-disrupt";
    private const string Autoscaler = "cluster-autoscaler.kubernetes.io/scale-down-disabled";

    [Theory]
    [InlineData(StepKind.Surge, """{"spec":{"unschedulable":true}}""", "is cordoned")]
    [InlineData(StepKind.Prepare, """{"spec":{"taints":[{"key":"karpenter.sh/disrupted","effect":"NoSchedule"}]}}""", "is being ended")]
    [InlineData(StepKind.Commit, """{"spec":{"taints":[{"key":"ToBeDeletedByClusterAutoscaler","effect":"NoSchedule"}]}}""", "is being ended")]
    [InlineData(StepKind.Commit, """{"spec":{"unschedulable":true}}""", "is cordoned")]
    public async Task A_target_that_closes_is_refused_whatever_the_pod_tolerates(StepKind before, string patch, string reason)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(new() { PodSpec = """{"tolerations":[{"operator":"Exists"}]}""" }));
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync());
        var target = plan.Plan!.Slots[0].Moves[0].To.Node;
        platform.Bus.Before(before, () => eu.Faults.Patch(Kinds.Node, "", target, patch));

        plan = await platform.RunAsync(plan);

        Assert.Contains(reason, Assert.Single(plan.Run!.Moves).Repair);
        Assert.Equal(target == "cheap-1" ? "cheap-2" : "cheap-1", Assert.Single(eu.PodsOf("web")).NodeName);
        await platform.Fleet.AssertCleanAsync(reason == "is cordoned" ? ["eu/dear", $"eu/{target}"] : ["eu/dear"]);
    }

    [Theory]
    [InlineData("moves")]
    [InlineData("is aborted")]
    [InlineData("is abandoned")]
    public async Task A_target_is_shielded_while_a_move_is_in_flight_and_then_is_as_it_was(string end)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(1), new() { Agent = agent => agent with { AbandonAfter = TimeSpan.FromSeconds(5) } });
        var eu = platform.Fleet["eu"];
        eu.Faults.Patch(Kinds.Node, "", "cheap", $$"""{"metadata":{"annotations":{"{{Autoscaler}}":"false"} } }""");
        (string?, string?) Shield() => eu.Find(Kinds.Node, "", "cheap")!.Annotations is var marks ? (marks.GetValueOrDefault(Karpenter), marks.GetValueOrDefault(Autoscaler)) : default;
        (string?, string?) atCreation = default;
        eu.Watch(request => atCreation = request is { Verb: "create", Kind: Kinds.Pod, DryRun: false } ? Shield() : atCreation);
        platform.Bus.Lose(message => message is StepCommand { Kind: StepKind.Prepare });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), plan => plan.Run?.Phase == "preparing");
        Assert.Equal(("true", "true"), atCreation);

        // The release is held back, so the plan's last step cannot be what takes the shield off.
        platform.Bus.Lose(message => end == "is abandoned" ? message is StepBatch : message is StepCommand { Kind: StepKind.Release });
        await (end == "is aborted" ? platform.ActAsync(plan, PlanAction.Abort) : Task.CompletedTask);

        await Eventually.HoldsAsync(() => Shield() == (null, "false"));
        platform.Bus.Heal();
        plan = await platform.EndOfAsync(plan);
        await platform.Fleet.AssertCleanAsync(end == "moves" ? ["eu/dear-0"] : []);
    }

    [Fact]
    public async Task A_users_own_opt_out_on_a_target_outlives_the_shield()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OnePodANode(1));
        platform.Fleet["eu"].Faults.Patch(Kinds.Node, "", "cheap", $$"""{"metadata":{"annotations":{"{{Karpenter}}":"true"} } }""");

        Assert.Equal(PlanState.Succeeded, (await platform.RunAsync()).State);

        Assert.Equal([Karpenter], platform.Fleet["eu"].Find(Kinds.Node, "", "cheap")!.Annotations.Keys.Intersect([Karpenter, Autoscaler]));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_system_critical_replacement_meets_no_bystander_that_is_scheduled_at_the_last_moment_or_unseen(bool isUnseen)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneMove(new() { PodSpec = """{"priorityClassName":"system-cluster-critical"}""" }));
        var (eu, plan) = (platform.Fleet["eu"], await platform.ProposeAsync());
        var target = plan.Plan!.Slots[0].Moves[0].To.Node;
        var onTarget = new WorkloadOptions { Cpu = 7, PodSpec = $$"""{"nodeSelector":{"kubernetes.io/hostname":"{{target}}"} }""" };
        var arrival = new Lazy<Task>(() =>
        {
            if (isUnseen)
            {
                eu.Faults.SilenceWatches();
            }

            eu.Faults.Create(new ClusterBuilder("eu").Pod("bystander", node: null, onTarget));
            return eu.WhenIdleAsync(TestPlatform.Cancellation);
        });
        eu.Faults.BeforeRequest = async request =>
        {
            await (request is { Verb: "create", Kind: Kinds.Pod } && request.DryRun == isUnseen ? arrival.Value : Task.CompletedTask);
            return null;
        };

        await platform.ActAsync(plan, PlanAction.Approve);
        plan = await platform.UntilAsync(plan, plan => plan.Run?.Moves[0] is { State: MoveState.Moved } or { Retries: > 0 });

        // Where the simulator rejects a pod, a real kubelet would evict the bystander for this one.
        Assert.Empty(platform.Fleet.RejectedPods);
        await platform.EndOfAsync(plan);
        Assert.Empty(platform.Fleet.Leftovers());
    }

    [Theory]
    [InlineData(null, "-1")]
    [InlineData("-1000", "-1001")]
    [InlineData("-2147483647", "-2147483648")]
    public async Task The_old_pods_deletion_cost_is_only_just_the_lowest(string? siblings, string expected)
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var eu = platform.Fleet["eu"];
        var pods = eu.PodsOf("web").OrderBy(pod => pod.NodeName).Select(pod => pod.Name).ToList();
        const string Cost = "controller.kubernetes.io/pod-deletion-cost";
        _ = siblings is null || eu.Faults.Patch(Kinds.Pod, "default", pods[0], $$"""{"metadata":{"annotations":{"{{Cost}}":"{{siblings}}"} } }""");

        Assert.Equal(9, (await platform.RunAsync()).AchievedSaving);

        Assert.Equal(expected, eu.Mutations.First(logged => logged.Request.Name == pods[1]).Request.Body.Text("metadata", "annotations", Cost));
    }
}
