using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Restow.Agent;
using Restow.Cli.Embedded;
using Restow.Contracts.Api;
using Restow.Hosting;
using Restow.Platform.Tests.Support;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Runs;

public sealed class ReleaseTests
{
    private const string Secret = "shared-secret";

    [Fact]
    public async Task A_saving_is_realised_only_when_its_node_has_left_and_one_that_lingers_is_reported_once()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { Planner = planner => planner with { LingerAfter = TimeSpan.FromMilliseconds(1) } });
        var plan = await platform.UntilAsync(await platform.RunAsync(), plan => plan.Releases.All(release => release.State == ReleaseState.Lingering));
        Assert.Equal(0, plan.RealisedSaving);

        platform.Fleet["eu"].Faults.Delete(Kinds.Node, "", "dear-1");
        plan = await platform.UntilAsync(plan, plan => plan.RealisedSaving > 0);

        Assert.Equal(5, plan.RealisedSaving);
        Assert.Equal(["node.lingering", "node.lingering", "node.gone"],
            (await platform.AuditAsync(plan)).Select(entry => entry.Action).Where(action => action is "node.lingering" or "node.gone"));
        var next = await platform.ProposeAsync();
        Assert.Equal(PlanState.Empty, next.State);
        Assert.Contains(next.Plan!.Warnings, warning => warning.Message.Contains("dear-2", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_node_that_a_person_uncordons_saves_nothing_and_may_be_planned_again()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster());
        var plan = await platform.RunAsync();

        platform.Fleet["eu"].Faults.Patch(Kinds.Node, "", "dear-1", """{"spec":{"unschedulable":null}}""");

        await platform.UntilAsync(plan, plan => plan.Releases.Single(release => release.Node == "dear-1").State == ReleaseState.Returned);
        await Eventually.HoldsAsync(async () => (await platform.ProposeAsync()).Plan!.Release is [{ Node: "dear-1" }]);
    }

    [Fact]
    public async Task Each_cluster_releases_in_its_own_way()
    {
        var clusters = Fleets.TwoClusters();
        clusters[1].Items.Single(item => (string?)item["kind"] == "Node").Merge("""{"metadata":{"labels":{"karpenter.sh/nodepool":"main"}}}""");
        await using var platform = await TestPlatform.StartAsync(clusters, new() { Agent = agent => agent with { Release = agent.Cluster == "us" ? ReleaseMode.Delete : ReleaseMode.Cordon } });

        var plan = await platform.UntilAsync(await platform.RunAsync(), plan => plan.RealisedSaving > 0);

        Assert.Equal(5, plan.RealisedSaving);
        Assert.Empty(platform.Fleet["us"].Nodes);
        await platform.Fleet.AssertCleanAsync("eu/dear");
    }

    [Fact]
    public async Task A_deleted_Node_whose_machine_runs_on_is_warned_of_and_never_realised()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { Agent = agent => agent with { Release = ReleaseMode.Delete } });

        var plan = await platform.RunAsync();

        Assert.Contains(plan.Plan!.Warnings, warning => warning.Message.Contains("leaves its machine running", StringComparison.Ordinal));
        Assert.Equal(2, platform.Fleet["eu"].Nodes.Count);
        Assert.Equal([ReleaseState.Lingering, ReleaseState.Lingering], plan.Releases.Select(release => release.State));
        Assert.All(plan.Releases, release => Assert.NotNull(release.EndedAt));
    }

    [Fact]
    public async Task A_node_that_the_autoscaler_takes_in_mid_plan_counts_as_saved()
    {
        var cluster = Fleets.TwoSlots();
        cluster.Node("idle", price: 3, cpu: 0.1);
        await using var platform = await TestPlatform.StartAsync(cluster, new() { Simulator = new() { AutoscalerDelay = TimeSpan.Zero } });

        var plan = await platform.UntilAsync(await platform.RunAsync(), plan => plan.Releases.All(release => release.State == ReleaseState.Gone));

        Assert.Equal(10, plan.RealisedSaving);
    }

    [Fact]
    public async Task The_webhook_is_signed_and_called_again_after_an_error()
    {
        var calls = new ConcurrentQueue<(string Id, string Node, bool Signed)>();
        await using var receiver = await ReceiverAsync(calls, call => calls.Count(other => other.Id == call) == 1 ? 503 : 204);
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Calling(receiver));

        var plan = await platform.RunAsync();

        Assert.Equal(PlanState.Succeeded, plan.State);
        Assert.Equal(["dear-1", "dear-1", "dear-2", "dear-2"], calls.Select(call => call.Node).Order());
        Assert.All(calls, call => Assert.True(call.Signed));
    }

    [Fact]
    public async Task A_webhook_that_refuses_fails_the_plan_and_the_empty_node_stays_cordoned()
    {
        await using var receiver = await ReceiverAsync([], _ => 401);
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Calling(receiver));

        var plan = await platform.RunAsync();

        Assert.Equal(PlanState.Failed, plan.State);
        Assert.Contains("401", plan.Reason);
        await platform.Fleet.AssertCleanAsync("eu/dear-1", "eu/dear-2");
    }

    private static TestSetup Calling(WebApplication receiver) =>
        new() { Agent = agent => agent with { Release = ReleaseMode.Webhook, WebhookUrl = new Uri(receiver.Urls.First()), WebhookSecret = Secret } };

    private static async Task<WebApplication> ReceiverAsync(ConcurrentQueue<(string Id, string Node, bool Signed)> calls, Func<string, int> statusFor)
    {
        var builder = ServiceHost.CreateBuilder();
        builder.WebHost.UseUrls(EmbeddedPlatform.AnyLoopbackPort);
        var receiver = builder.Build();
        receiver.Run(async context =>
        {
            using var reader = new StreamReader(context.Request.Body);
            var (body, headers) = (await reader.ReadToEndAsync(), context.Request.Headers);
            var expected = HMACSHA256.HashData(Encoding.UTF8.GetBytes(Secret), Encoding.UTF8.GetBytes($"{headers["webhook-id"]}.{headers["webhook-timestamp"]}.{body}"));
            calls.Enqueue((headers["webhook-id"].ToString(), (string)JsonNode.Parse(body)!["node"]!, headers["webhook-signature"] == $"v1,{Convert.ToBase64String(expected)}"));
            context.Response.StatusCode = statusFor(headers["webhook-id"].ToString());
        });
        await receiver.StartAsync();
        return receiver;
    }
}
