using System.Text.Json.Nodes;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Policies;

public sealed class PolicyTests
{
    private const string Hourly = """ "triggers": {"schedule": "0 * * * *"} """;
    private const string Automatic = """ "approval": {"automatic": {"maxMoves": 10}} """;

    private static readonly SimulatorOptions WithAutoscaler = new() { AutoscalerDelay = TimeSpan.FromMilliseconds(50) };

    [Fact]
    public async Task A_fleet_fragments_a_trigger_proposes_and_the_approved_plan_runs_in_its_window_and_answers_the_auditor()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap");
        cluster.Node("dear", price: 5);
        cluster.Deployment("batch", [.. Enumerable.Repeat("cheap", 7), .. Enumerable.Repeat("dear", 5)]);
        cluster.Deployment("web", ["dear", "dear"]);
        await using var rig = await PolicyRig.StartAsync(
            [cluster],
            """{"timeZone": "Europe/Rome", "triggers": {"lowUse": {"below": 50, "for": "1s"}, "recheck": "1s"}, "windows": [{"days": ["mon-fri"], "from": "22:00", "to": "05:00"}]}""",
            new() { Backend = Backend.Distributed, Simulator = WithAutoscaler });
        var (admin, eu) = (rig.Admin, rig.Platform.Fleet["eu"]);
        using var approver = await admin.WithRoleAsync("release-manager", "approver");

        eu.Faults.Scale("default", "batch", 0);
        var proposed = (await admin.UntilAsync("plans?state=proposed&view=summary", page => page["items"]!.AsArray().Count > 0))["items"]![0]!;
        var id = (string)proposed["id"]!;
        Assert.Equal(("policy:p", 5), ((string?)proposed["requestedBy"], (double)proposed["summary"]!["saving"]!));
        Assert.Contains("below 50%", (string?)proposed["trigger"]);

        await approver.PostAsync($"plans/{id}/approve", """{"comment":"Tonight."}""");
        var waiting = await admin.UntilAsync($"plans/{id}", plan => plan["run"]?["obstacle"] is not null);
        Assert.Equal(("approved", PolicyRig.Monday.AddHours(9)), ((string?)waiting["state"], (DateTimeOffset)waiting["wait"]!["until"]!));
        Assert.Contains("Mon 2035-01-08 22:00 Europe/Rome", (string?)waiting["run"]!["obstacle"]);
        Assert.Empty(eu.Mutations);

        await rig.JumpToAsync(9);
        Assert.Equal("succeeded", (string?)(await admin.EndOfAsync(id))["state"]);
        await admin.UntilAsync($"plans/{id}?view=summary", plan => (double)plan["realisedSaving"]! == 5);
        await rig.Platform.Fleet.AssertCleanAsync();

        var moves = await admin.ItemsAsync("compliance/moves?namespace=default&workload=web");
        Assert.Equal(2, moves.Count);
        Assert.All(moves, move => Assert.Equal(("policy:p", "release-manager", "Tonight."), ((string?)move!["requestedBy"], (string?)move["approvals"]![0]!["actor"], (string?)move["approvals"]![0]!["comment"])));
        Assert.Empty(await admin.ItemsAsync("compliance/moves?workload=batch"));
        Assert.Equal("""[{"month":"2035-01","cluster":"eu","plans":1,"planned":5,"released":5,"realised":5}]""", (await admin.ItemsAsync("compliance/savings?from=2035-01-01")).ToJsonString());
        var history = (await admin.ItemsAsync("fleet/history")).Select(point => ((double)point!["hourlyCost"]!, (double)point["realisedSaving"]!)).ToList();
        Assert.Equal(((6, 0), (1, 5)), (history[0], history[^1]));

        // A past run is judged by the policy of its time.
        await rig.ApplyAsync("""{"windows": [{"from": "08:00", "to": "09:00"}]}""");
        Assert.Empty(await admin.ItemsAsync("compliance/exceptions"));
        Assert.True((bool)(await admin.GetAsync("audit/verify")).Body["intact"]!);
    }

    [Fact]
    public async Task A_quiet_fleet_gets_one_proposal_and_another_only_for_a_reason()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.OneCluster()], $$"""{ {{Hourly}}, "limits": {"minMonthlySaving": 6571} }""");
        Assert.Contains("6,570.00 a month, which is below", (string?)(await rig.SearchAtAsync(1))["outcome"]);

        await rig.ApplyAsync($$"""{ {{Hourly}}, "limits": {"repeatAfter": "2d"} }""");
        var first = (await rig.SearchAtAsync(2))["plan"];
        Assert.Contains($"nothing better than plan {first}", (string?)(await rig.SearchAtAsync(3))["outcome"]);

        rig.Platform.Fleet["eu"].Faults.Create(new ClusterBuilder("eu").Node("idle", price: 3));
        await rig.Admin.UntilAsync("fleet", fleet => (double)fleet["hourlyCost"]! == 14);
        var better = (await rig.SearchAtAsync(4))["plan"];
        Assert.Equal($"Plan {better} has superseded it.", (string?)(await rig.PlanAsync(first))["reason"]);

        await rig.Admin.PostAsync($"plans/{better}/reject");
        Assert.Contains("which is rejected", (string?)(await rig.SearchAtAsync(51))["outcome"]);
        var reminder = (await rig.SearchAtAsync(53))["plan"];
        Assert.Null((await rig.SearchAtAsync(78))["plan"]);
        await rig.Admin.UntilAsync($"plans/{reminder}", plan => (string?)plan["state"] == "stale");

        Assert.Equal(3, (await rig.Admin.ItemsAsync("plans?policy=p")).Count);
        Assert.Empty(rig.Platform.Fleet["eu"].Mutations);
    }

    [Theory]
    [InlineData(3, false, 3)]
    [InlineData(50, false, 12)]
    [InlineData(1, false, 12)]
    [InlineData(3, true, null)]
    public async Task Repairs_of_a_plan_that_nobody_is_asked_about_keep_to_the_automatic_limit(int automatic, bool noRepair, int? moveLimit)
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.OneCluster()], $$"""
            { {{Hourly}}, "approval": {"automatic": {"maxMoves": {{automatic}} } }, "planning": {"noRepair": {{(noRepair ? "true" : "false")}} } }
            """);

        var plan = await rig.PlanAsync((await rig.SearchAtAsync(1))["plan"]);

        Assert.Equal((moveLimit, moveLimit), ((int?)plan["plan"]!["moveLimit"], (int?)plan["summary"]!["moveLimit"]));
        Assert.Equal(automatic >= 2, plan["decision"] is not null);
    }

    [Fact]
    public async Task Automatic_plans_keep_to_the_scope_the_daily_limit_and_the_cool_down()
    {
        var (eu, us) = (new ClusterBuilder("eu"), Fleets.OneCluster("us"));
        eu.Stay("cheap", used: 6);
        eu.Stay("anchored", used: 8);
        eu.Node("dear", price: 5, cpu: 1);
        eu.Node("less-dear", price: 4, cpu: 1);
        eu.Node("bank", price: 9, cpu: 1);
        eu.Deployment("web", ["dear", "less-dear"]);
        eu.Deployment("ledger", ["bank"], new() { Namespace = "bank" });
        await using var rig = await PolicyRig.StartAsync([eu, us], $$"""
            { {{Hourly}}, {{Automatic}}, "planning": {"allowCollapse": true}, "scope": {"clusters": ["eu"], "namespaces": ["default"]}, "limits": {"coolDown": "2d", "maxMovesPerDay": 1} }
            """, new() { Simulator = WithAutoscaler });

        var first = await rig.Admin.EndOfAsync($"{(await rig.SearchAtAsync(1))["plan"]}");
        Assert.Equal(("succeeded", 5), ((string?)first["state"], (double)first["summary"]!["saving"]!));
        Assert.Equal(("OutOfScope", "MaxMoves", "OutOfScope"), (KeptFor(first, "bank"), KeptFor(first, "less-dear"), KeptFor(first, "dear-1")));
        Assert.Equal(0, (int)(await rig.AskAsync())["options"]!["maxMoves"]!);

        Assert.Equal("Nothing is worth doing.", (string?)(await rig.SearchAtAsync(48))["outcome"]);
        Assert.Equal("CoolDown", KeptFor(await rig.AskAsync(), "less-dear"));
        Assert.Equal("succeeded", (string?)(await rig.Admin.EndOfAsync($"{(await rig.SearchAtAsync(50))["plan"]}"))["state"]);

        Assert.Empty(rig.Platform.Fleet["us"].Mutations);
        var newest = (await rig.Admin.GetAsync("compliance/exceptions?limit=1")).Body;
        var older = Assert.Single(await rig.Admin.ItemsAsync($"compliance/exceptions?cursor={newest["next"]}"))!;
        Assert.Equal(((string?)first["id"], "noPersonApproved"), ((string?)older["plan"], (string?)older["findings"]![0]!["kind"]));
    }

    [Fact]
    public async Task An_approved_plan_still_yields_to_a_lower_limit_and_to_a_cool_down_that_began_after_it_was_proposed()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap");
        cluster.Stay("cheap-too");
        cluster.Node("dear", price: 5);
        cluster.Node("less-dear", price: 4);
        cluster.Deployment("web", ["dear", "less-dear", "cheap", "cheap-too"]);
        await using var rig = await PolicyRig.StartAsync([cluster], "{}");
        using var approver = await rig.Admin.WithRoleAsync("approver", "approver");
        var both = (string)(await rig.AskAsync())["id"]!;
        var one = await rig.Admin.ProposeAsync("""{"maxMoves":1}""");
        await approver.PostAsync($"plans/{one}/approve");
        Assert.Equal("succeeded", (string?)(await rig.Admin.EndOfAsync(one))["state"]);

        await rig.Admin.PostAsync("execution/stop");
        await approver.PostAsync($"plans/{both}/approve");
        await rig.ApplyAsync("""{"limits": {"maxMovesPerDay": 1}}""");
        await rig.Admin.PostAsync("execution/start");
        await rig.Admin.UntilAsync($"plans/{both}", plan => (string?)plan["run"]?["obstacle"] == "Policy p allows 1 move a day, and this plan has 2.");
        await rig.ApplyAsync("{}");

        var ended = await rig.Admin.EndOfAsync(both);
        Assert.Equal("stale", (string?)ended["state"]);
        Assert.Contains("moved lately", (string?)ended["run"]!["nodes"]!.AsArray().Single(node => (string?)node!["node"]!["node"] == "less-dear")!["reason"]);
        Assert.Single(rig.Platform.Fleet.PodsCreated());
    }

    [Fact]
    public async Task A_workload_whose_move_failed_rests_longer()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap");
        cluster.Node("dear", price: 5);
        cluster.Deployment("web", ["dear"]);
        var setup = new TestSetup { Executor = executor => executor with { ReadyTimeout = TimeSpan.FromMilliseconds(300) } };
        await using var rig = await PolicyRig.StartAsync([cluster], $$"""{ {{Hourly}}, {{Automatic}}, "limits": {"coolDown": "2h"} }""", setup);
        rig.Platform.Fleet["eu"].Faults.BreakNode("cheap", StartFailure.NeverReady);

        Assert.Equal("failed", (string?)(await rig.Admin.EndOfAsync($"{(await rig.SearchAtAsync(1))["plan"]}"))["state"]);

        Assert.Null((await rig.SearchAtAsync(6))["plan"]);
        Assert.Equal("BackOff", KeptFor(await rig.AskAsync(), "dear"));
        Assert.NotNull((await rig.SearchAtAsync(8))["plan"]);
    }

    [Fact]
    public async Task A_change_of_policy_withdraws_its_automatic_approval_and_a_slot_that_outlasts_its_window_is_reported()
    {
        const string Evening = """ "windows": [{"from": "20:00", "to": "21:00"}] """;
        await using var rig = await PolicyRig.StartAsync([Fleets.OneCluster()], $$"""{ {{Hourly}}, {{Automatic}}, {{Evening}} }""");
        var automatic = $"{(await rig.SearchAtAsync(1))["plan"]}";

        await rig.ApplyAsync($$"""{ {{Evening}} }""");
        Assert.Equal("aborted", (string?)(await rig.Admin.EndOfAsync(automatic))["state"]);
        Assert.Empty(rig.Platform.Fleet["eu"].Mutations);

        // A plan of a person's own keeps to the windows too. Here a freeze begins as its first replacement starts.
        rig.Platform.Fleet["eu"].Faults.AfterRequest = async request =>
        {
            await (request is { Verb: "create", Kind: Kinds.Pod, Mutates: true } ? rig.ApplyAsync("""{"freezes": [{"from": "2035-01-08", "to": "2035-01-08"}]}""") : Task.CompletedTask);
            return null;
        };
        using var approver = await rig.Admin.WithRoleAsync("approver", "approver");
        var id = await rig.Admin.ProposeAsync();
        await approver.PostAsync($"plans/{id}/approve");
        await rig.Admin.UntilAsync($"plans/{id}", plan => plan["run"]?["obstacle"] is not null && (string?)plan["state"] == "approved");
        await rig.JumpToAsync(8);

        var exceptions = await rig.Admin.UntilAsync("compliance/exceptions", page => page["items"]!.AsArray().Count > 0);
        var finding = Assert.Single(exceptions["items"]![0]!["findings"]!.AsArray())!;
        Assert.Equal("outsideWindow", (string?)finding["kind"]);
        Assert.Matches("^A move finished .* in a freeze", (string?)finding["detail"]);
    }

    private static string? KeptFor(JsonNode plan, string node) => (string?)plan["plan"]!["kept"]!.AsArray().Single(kept => (string?)kept!["node"] == node)!["reasons"]![0]!["code"];
}
