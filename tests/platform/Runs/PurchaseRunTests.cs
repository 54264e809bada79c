using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Restow.Agent;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Nodes;
using Restow.Simulator.Objects;
using Restow.Testing;
using static Restow.Platform.Tests.Support.BuyingFleets;

namespace Restow.Platform.Tests.Runs;

public sealed class PurchaseRunTests
{
    [Fact]
    public async Task A_NodeClaim_is_made_as_Karpenter_would_and_pods_move_only_once_its_DaemonSets_are_Ready()
    {
        var setup = Setup(ProvisionMode.Karpenter);
        setup = setup with { Simulator = setup.Simulator with { StartDelayOf = pod => TimeSpan.FromMilliseconds(pod.Labels["app"] == "logs" ? 700 : 5) } };
        await using var platform = await TestPlatform.StartAsync(Cluster(ProvisionMode.Karpenter), setup);
        var cluster = platform.Fleet["eu"];
        ConcurrentBag<bool> daemonsReady = [];
        cluster.Watch(request =>
        {
            if (request is { Verb: "create", Kind: Kinds.Pod } && request.Body.Text("spec", "nodeName") is { } node)
            {
                daemonsReady.Add(cluster.PodsOf("logs").Any(pod => pod.NodeName == node && pod.Ready));
            }
        });

        var plan = await platform.RunAsync(await platform.ProposeAsync(Options));

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Equal(2 * (LargePrice - SmallPrice), plan.AchievedSaving, 9);
        Assert.Equal([true], daemonsReady.Distinct());
        Assert.All(cluster.List(Kinds.NodeClaim), claim => Assert.Equal(
            ("shop", "general", "1234"), (claim.Labels["team"], claim.Labels["karpenter.sh/nodepool"], claim.Annotations["karpenter.sh/nodepool-hash"])));
        Assert.DoesNotContain(cluster.Snapshot(), item => item.Annotations.ContainsKey("karpenter.sh/do-not-disrupt"));
        Assert.Equal(cluster.NewMachines.Order(), plan.Run!.Moves.Select(move => move.Move.To.Node).Distinct().Order());
        Assert.Equal(2, (await platform.AuditAsync(plan)).Count(entry => entry.Action == "node.bought"));
        await platform.Fleet.AssertCleanAsync("eu/large-0", "eu/large-1");
        cluster.AssertNoLeak(plan);
    }

    [Fact]
    public async Task Cluster_API_ends_the_very_Machine_that_was_emptied()
    {
        var builder = Cluster(ProvisionMode.ClusterApi, nodes: 3);
        builder.Pod("anchor-0", "large-0");
        builder.Pod("anchor-2", "large-2");
        await using var platform = await TestPlatform.StartAsync(builder, Setup(ProvisionMode.ClusterApi));

        var plan = await platform.RunAsync(await platform.ProposeAsync(Options));

        await platform.Fleet.AssertCleanAsync();
        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Equal(["large-0", "large-2", plan.Purchases.Single().Node], platform.Fleet["eu"].Nodes.Select(node => node.Name).Order());
        platform.Fleet["eu"].AssertNoLeak(plan);
    }

    [Theory]
    [InlineData("Karpenter", "Never", "It was not Ready within")]
    [InlineData("Karpenter", "NoCapacity", "no capacity")]
    [InlineData("ClusterApi", "Smaller", "has 2 CPU and not 3.92")]
    [InlineData("ClusterApi", "NoCapacity", "Its Machine has failed")]
    public async Task A_node_that_does_not_come_as_ordered_is_given_back_and_costs_only_the_node_that_needed_it(
        string mode, string delivery, string reason)
    {
        var provision = Enum.Parse<ProvisionMode>(mode);
        var setup = Setup(provision) with { Executor = executor => executor with { ProvisionTimeout = TimeSpan.FromSeconds(delivery == "Never" ? 6 : 60) } };
        await using var platform = await TestPlatform.StartAsync(Cluster(provision), setup);
        platform.Fleet["eu"].Faults.DeliverMachines(order => order == 0 ? Enum.Parse<Delivery>(delivery) : Delivery.OnTime);

        var plan = await platform.RunAsync(await platform.ProposeAsync(Options));

        await platform.Fleet.WhenIdleAsync(TestPlatform.Cancellation);
        Assert.Equal((PlanState.Succeeded, 1, 2), (plan.State, plan.Releases.Count, platform.Fleet["eu"].MachinesOrdered));
        Assert.Contains(reason, plan.Purchases.Single(purchase => purchase.State == PurchaseState.Returned).Reason);
        Assert.Equal(LargePrice - SmallPrice, plan.AchievedSaving, 9);
        Assert.Empty(platform.Fleet.Dips);
        platform.Fleet["eu"].AssertNoLeak(plan);
    }

    [Theory]
    [InlineData(false, PurchaseState.Returned)]
    [InlineData(true, PurchaseState.Stranded)]
    public async Task After_an_abort_an_empty_node_is_given_back_and_one_that_cannot_be_is_reported(
        bool refusesDeletion, PurchaseState state)
    {
        await using var platform = await StartAsync(nodes: 1);
        var cluster = platform.Fleet["eu"];
        cluster.Faults.DeliverMachines(_ => Delivery.Never);
        cluster.Faults.BeforeRequest = request =>
            Task.FromResult(refusesDeletion && request is { Verb: "delete", Kind: Kinds.NodeClaim } ? new ApiFailure(403, "Forbidden", "nodeclaims is forbidden") : null);
        var plan = await platform.ActAsync(await platform.ProposeAsync(Options), PlanAction.Approve);
        await Eventually.HoldsAsync(() => cluster.MachinesOrdered == 1);

        plan = await platform.EndOfAsync(await platform.ActAsync(plan, PlanAction.Abort));

        await platform.Fleet.WhenIdleAsync(TestPlatform.Cancellation);
        Assert.Equal((state, refusesDeletion ? 1 : 0), (plan.Purchases.Single().State, cluster.NewMachines.Count));
        Assert.Equal(refusesDeletion ? PlanState.Failed : PlanState.Aborted, plan.State);
        Assert.Equal(refusesDeletion, (await platform.AuditAsync(plan)).Exists(entry => entry.Action == "node.stranded"));
    }

    [Fact]
    public async Task A_pool_that_has_reached_its_limit_since_the_plan_gets_no_claim()
    {
        await using var platform = await StartAsync(nodes: 2);
        var proposed = await platform.ProposeAsync(Options);
        platform.Fleet["eu"].Faults.Patch("NodePool", "", "general", """{"spec":{"limits":{"cpu":"7"}}}""");

        var plan = await platform.RunAsync(proposed);

        Assert.Equal((1, 1), (platform.Fleet["eu"].MachinesOrdered, plan.Releases.Count));
        Assert.Contains(plan.Purchases, purchase => purchase.Reason == "It would take the NodePool general above its limit on cpu.");
    }

    [Fact]
    public async Task An_order_that_reaches_its_agent_after_it_has_expired_buys_nothing()
    {
        await using var platform = await StartAsync(nodes: 1);
        var plan = await platform.ProposeAsync(Options);
        var held = new TaskCompletionSource();
        platform.Fleet["eu"].Faults.BeforeRequest = async request =>
        {
            await (request.Kind == Kinds.NodeClaim ? held.Task : Task.CompletedTask);
            return null;
        };
        plan = await platform.UntilAsync(
            await platform.ActAsync(plan, PlanAction.Approve), latest => latest.Purchases is [{ State: PurchaseState.Ordered }]);
        var revoked = platform.Bus.Before(message => message is StepCommand { Kind: StepKind.Provision, OrderUntil: null }, () => { });
        await platform.SetStopSwitchAsync(stopped: true);
        await Eventually.HoldsAsync(() => revoked.IsValueCreated);
        var waiting = platform.Bus.Before(
            message => message is StepReport report && report.Reason?.Contains("not ordered yet", StringComparison.Ordinal) == true,
            () => { });
        await Task.Delay(TimeSpan.FromSeconds(1), TestPlatform.Cancellation);

        held.SetResult();
        await Eventually.HoldsAsync(() => waiting.IsValueCreated);

        Assert.Equal(0, platform.Fleet["eu"].MachinesOrdered);
        await platform.SetStopSwitchAsync(stopped: false);
        Assert.Equal(PlanState.Succeeded, (await platform.EndOfAsync(plan)).State);
    }

    [Fact]
    public async Task An_agent_that_hears_nothing_of_its_plan_gives_its_order_back()
    {
        var setup = Setup(ProvisionMode.ClusterApi);
        await using var platform = await TestPlatform.StartAsync(
            Cluster(ProvisionMode.ClusterApi, nodes: 1), setup with { Agent = agent => setup.Agent(agent) with { AbandonAfter = TimeSpan.FromSeconds(3) } });
        var cluster = platform.Fleet["eu"];
        cluster.Faults.DeliverMachines(_ => Delivery.Never);
        await platform.ActAsync(await platform.ProposeAsync(Options), PlanAction.Approve);
        await Eventually.HoldsAsync(() => cluster.MachinesOrdered == 1);

        platform.Bus.Deliveries = _ => [];

        await Eventually.HoldsAsync(() => cluster.NewMachines.Count == 0 && !platform.Fleet.Leftovers().Any());
        Assert.Equal(["large-0"], cluster.Nodes.Select(node => node.Name));
    }

    [Fact]
    public async Task A_webhook_gets_a_signed_request_for_each_node_and_a_cancellation_for_one_that_is_not_as_ordered()
    {
        ConcurrentQueue<(string Id, JsonNode Body)> calls = [];
        SimulatedCluster cluster = null!;
        await using var receiver = await MockServer.StartAsync(server => server.MapPost("/", async (HttpRequest request) =>
        {
            Assert.StartsWith("v1,", request.Headers["webhook-signature"]);
            var body = (await JsonNode.ParseAsync(request.Body))!;
            calls.Enqueue((request.Headers["webhook-id"].ToString(), body));
            if ((string?)body["type"] == "node.requested")
            {
                var node = new ClusterBuilder("eu")
                    .Node((string)body["order"]!, cpu: ((string)body["order"]!).EndsWith('1') ? 4 : 1, memoryGi: 16);
                node.Child("metadata", "labels").Merge(body["labels"]!.AsObject());
                cluster.Faults.Create(node);
            }
        }));
        var builder = new ClusterBuilder("eu", "us-east-1");
        builder.Node("large-0", cpu: 16, memoryGi: 64, instanceType: "m5.4xlarge");
        builder.Node("large-1", cpu: 2.5, memoryGi: 64, instanceType: "m5.4xlarge");
        builder.Deployment("web", ["large-0"], new() { Cpu = 2.5, PodSpec = Pinning });
        builder.Deployment("cart", ["large-1"], new() { Cpu = 2.5, PodSpec = Pinning });
        await using var platform = await TestPlatform.StartAsync(builder, new()
        {
            Agent = agent => agent with { Provision = ProvisionMode.Webhook, WebhookUrl = new(receiver.Urls.First()), WebhookSecret = "secret" },
        });
        cluster = platform.Fleet["eu"];

        var plan = await platform.RunAsync(await platform.ProposeAsync(Options));

        Assert.Equal([PurchaseState.InUse, PurchaseState.Returned], plan.Purchases.Select(purchase => purchase.State));
        Assert.Equal(["node.cancelled", "node.requested", "node.requested"], calls.Select(call => (string?)call.Body["type"]).Order());
        Assert.Distinct(calls.Select(call => call.Id));
        Assert.Equal(plan.Purchases[1].Node, (string?)calls.Last().Body["node"]);
    }

    private static Task<TestPlatform> StartAsync(int nodes) =>
        TestPlatform.StartAsync(Cluster(ProvisionMode.Karpenter, nodes), Setup(ProvisionMode.Karpenter));
}
