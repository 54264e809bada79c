using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Restow.Gateway;
using Restow.Planner.Access;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Policies;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Tests.Api;

public sealed class JammingTests
{
    private const string ForADay = """{"solver": "ilp", "timeLimitSeconds": 86400, "disruptionCost": 0.001}""";
    private const string Quick = """{"solver": "heuristic"}""";

    [Fact]
    public async Task A_search_of_a_day_holds_up_no_short_one_and_no_trigger_and_an_abort_frees_its_lane()
    {
        await using var rig = await PolicyRig.StartAsync(
            [HardToProve()], $$"""{"planning": {{Quick}}, "triggers": {"schedule": "0 * * * *"} }""");
        using var other = await rig.Admin.WithRoleAsync("other", "operator");
        var endless = (string)(await rig.Admin.PostAsync("plans", ForADay)).Body["id"]!;
        var queued = (string)(await other.PostAsync("plans", """{"solver": "heuristic", "timeLimitSeconds": 3600}""")).Body["id"]!;

        Assert.Equal("proposed", (string?)(await rig.PlanAsync(await other.ProposeAsync(Quick)))["state"]);
        Assert.Equal("Proposed a plan.", (string?)(await rig.SearchAtAsync(1))["outcome"]);
        Assert.Equal("solving", (string?)(await rig.PlanAsync(queued))["state"]);

        var aborted = (await other.PostAsync($"plans/{endless}/abort")).Body;

        Assert.Equal(("aborted", "other aborted the search."), ((string?)aborted["state"], (string?)aborted["reason"]));
        await other.UntilAsync($"plans/{queued}", plan => (string?)plan["state"] == "proposed");
        Assert.Equal(
            ["plan.aborted", "plan.requested"],
            (await other.ItemsAsync($"audit?plan={endless}")).Select(entry => (string?)entry!["action"]).Order());
    }

    [Fact]
    public async Task A_policy_that_searches_for_a_day_holds_up_no_other_and_stops_when_it_is_changed()
    {
        const string Hourly = """ "triggers": {"schedule": "0 * * * *"} """;
        await using var rig = await PolicyRig.StartAsync([HardToProve()], $$"""{"planning": {{Quick}}, {{Hourly}} }""");
        await rig.Admin.PutAsync("policies/endless", $$"""{"planning": {{ForADay}}, {{Hourly}} }""");

        Assert.Equal("Proposed a plan.", (string?)(await rig.SearchAtAsync(1))["outcome"]);

        await rig.Admin.PutAsync("policies/endless", $$"""{"planning": {"solver": "heuristic", "timeLimitSeconds": 3600}, {{Hourly}} }""");
        await rig.JumpToAsync(2);
        await rig.Admin.UntilAsync("policies/endless", policy => (string?)policy["lastCheck"]?["outcome"] == "Proposed a plan.");
    }

    [Fact]
    public async Task Callers_take_turns_and_replicas_share_the_queue_which_is_bounded()
    {
        // With no agent, this planner waits for its fleet, and the test's two queues stand for replicas.
        var hour = TimeSpan.FromHours(1);
        var setup = new TestSetup { ServesApi = true, Planner = settings => settings with { Heartbeat = hour, SilentAfter = hour } };
        await using var platform = await TestPlatform.AttachAsync([], setup);
        using var admin = platform.Client();
        var flood = Enumerable.Repeat("admin", SearchQueue.MaxWaitingPerCaller);
        await platform.Database.WriteAsync(
            change => Task.FromResult(flood.Select(caller => Proposals.Request(change, caller, new())).ToList()), TestPlatform.Cancellation);
        await platform.Services.Plans.RequestAsync(new(), "latecomer", TestPlatform.Cancellation);
        var (one, other) =
            (new SearchQueue(platform.Database, TimeProvider.System), new SearchQueue(platform.Database, TimeProvider.System));

        var first = await one.ClaimAsync(_ => true, TestPlatform.Cancellation);
        var second = await one.ClaimAsync(_ => true, TestPlatform.Cancellation);
        var third = await other.ClaimAsync(_ => true, TestPlatform.Cancellation);

        Assert.Equal(["admin", "latecomer", "admin"], new[] { first, second, third }.Select(plan => plan!.RequestedBy));
        Assert.NotEqual(first!.Id, third!.Id);
        Assert.Null(await other.ClaimAsync(lane => lane != SearchLane.Short, TestPlatform.Cancellation));
        Assert.Equal(HttpStatusCode.TooManyRequests, (await admin.PostAsync("plans", "{}")).Status);
    }

    [Fact]
    public async Task A_flood_of_refusals_leaves_the_first_entries_one_of_each_kind_and_a_count_of_the_rest()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.OneCluster()], "{}");
        using var viewer = await rig.Admin.WithRoleAsync("flooder", "viewer");
        for (var request = 0; request < RefusalLog.EntriesPerCaller + 30; request++)
        {
            Assert.Equal(HttpStatusCode.Forbidden, (await viewer.PostAsync($"plans/{Guid.NewGuid()}/approve")).Status);
        }

        await viewer.PostAsync("tokens", "{}");
        await rig.JumpToAsync(1.5);

        const int Expected = RefusalLog.EntriesPerCaller + 2;
        var entries = (await rig.Admin.UntilAsync("audit?actor=flooder", page => page["items"]!.AsArray().Count >= Expected))["items"]!.AsArray();
        Assert.Equal(Expected, entries.Count);
        Assert.Single(entries, entry => (string?)entry!["subject"] == "POST /api/v1/tokens");
        Assert.Contains("/approve (30)", (string?)Assert.Single(entries, entry => (string?)entry!["subject"] == "30 more requests")!["detail"]);
    }

    [Fact]
    public async Task Callers_past_the_bound_share_one_count_which_a_stop_does_not_lose()
    {
        await using var platform = await TestPlatform.AttachAsync([], new() { ServesApi = true });
        var refusals = platform.Services.Services.GetRequiredService<RefusalLog>();

        var withEntries = Enumerable.Range(0, 1000)
            .Count(person => refusals.GetsOwnEntry(new($"person-{person}", "request.refused"), "GET /fleet"));
        await platform.StopAsync();
        await platform.ResumeAsync();

        using var admin = platform.Client();
        Assert.Equal(RefusalLog.CallersPerPeriod, withEntries);
        Assert.Equal(
            "950 more requests of other callers",
            (string?)Assert.Single(await admin.ItemsAsync("audit?action=request.refused"))!["subject"]);
    }

    [Theory]
    [InlineData("127.0.0.0/8", true)]
    [InlineData("10.0.0.0/8", false)]
    [InlineData(null, false)]
    public async Task Callers_behind_a_trusted_proxy_have_a_rate_limit_each(string? proxies, bool eachHasOwn)
    {
        var gateway = new GatewaySettings { RequestsPerSecond = 1, Burst = 1, TrustedProxies = proxies is null ? [] : [proxies] };
        await using var platform = await TestPlatform.AttachAsync([], new() { ServesApi = true, Gateway = gateway });
        using var admin = platform.Client();

        var answers = await Task.WhenAll(Enumerable.Range(1, 30).Select(caller =>
            admin.SendAsync(HttpMethod.Get, "fleet", body: null, ("X-Forwarded-For", $"192.0.2.{caller}"))));

        Assert.Equal(eachHasOwn, answers.All(answer => answer.Status == HttpStatusCode.OK));
    }

    /// <summary>Nodes of distinct prices and pods of distinct sizes, so that no symmetry shortens the proof.</summary>
    private static ClusterBuilder HardToProve()
    {
        var (cluster, random) = (new ClusterBuilder("eu", "r0"), new Random(1));
        for (var node = 0; node < 50; node++)
        {
            cluster.Node($"node-{node}", price: 1 + random.NextDouble(), cpu: 8);
            for (var pod = 0; pod < 4; pod++)
            {
                cluster.Deployment($"app-{node}-{pod}", [$"node-{node}"], new() { Cpu = random.Next(500, 2000) / 1000.0 });
            }
        }

        return cluster;
    }
}
