using System.Text.Json.Nodes;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Tests.Policies;

public sealed class RestartPolicyTests
{
    [Fact]
    public async Task Automatic_approval_takes_the_surges_and_leaves_the_restarts_to_a_person()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.Stateful()], Policy(automaticRestarts: false));

        var first = await rig.Admin.EndOfAsync((string)(await rig.SearchAtAsync(1))["plan"]!);
        var second = await rig.SearchAtAsync(2);

        Assert.Equal(("succeeded", 1, 0), Gist(first));
        Assert.Equal("Proposed a plan, which needs a person: it restarts 3 pods.", (string?)second["outcome"]);
        Assert.Equal(("proposed", 3, 3), Gist(await rig.PlanAsync(second["plan"])));
        Assert.Empty(rig.Platform.Fleet.Evictions());
    }

    [Fact]
    public async Task Rejected_restarts_hold_back_no_later_saving_and_are_not_proposed_again_after_it()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.Stateful()], Policy(automaticRestarts: false));
        await rig.Admin.EndOfAsync((string)(await rig.SearchAtAsync(1))["plan"]!);
        var restarts = (await rig.SearchAtAsync(2))["plan"];
        await rig.Admin.PostAsync($"plans/{restarts}/reject");
        rig.Platform.Fleet["eu"].Faults.Create(new ClusterBuilder("eu").Node("idle", price: 0.5, cpu: 0.1));
        await rig.Admin.UntilAsync("fleet", fleet => fleet.ToJsonString().Contains("\"idle\"", StringComparison.Ordinal));

        var saving = await rig.SearchAtAsync(3);

        Assert.Equal("Proposed a plan and approved it.", (string?)saving["outcome"]);
        Assert.Equal(("succeeded", 0, 0), Gist(await rig.Admin.EndOfAsync((string)saving["plan"]!)));
        Assert.Contains($"nothing better than plan {restarts}", (string?)(await rig.SearchAtAsync(4))["outcome"]);
    }

    [Fact]
    public async Task A_policy_that_says_so_approves_restarts_and_they_count_as_moves_do()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.Stateful()], Policy(automaticRestarts: true));

        var plan = await rig.Admin.EndOfAsync((string)(await rig.SearchAtAsync(1))["plan"]!);

        Assert.Equal(("succeeded", 4, 3), Gist(plan));
        Assert.Equal(["restart", "restart", "restart", "surge"], (await rig.Admin.ItemsAsync("compliance/moves")).Select(move => (string?)move!["kind"]));
        await rig.JumpToAsync(1.5);
        var reasons = (await rig.AskAsync())["plan"]!["kept"]!.AsArray().SelectMany(node => node!["reasons"]!.AsArray());
        Assert.Contains(reasons, reason => (string?)reason!["code"] == "CoolDown" && ((string)reason["message"]!).StartsWith("default/db-0", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Restarts_that_the_policy_has_forbidden_since_the_proposal_are_dropped()
    {
        await using var rig = await PolicyRig.StartAsync([Fleets.Stateful()], """{"planning": {"allowRestarts": true}}""");
        using var approver = await rig.Admin.WithRoleAsync("release-manager", "approver");
        var id = (string)(await rig.AskAsync())["id"]!;
        await rig.Admin.PostAsync("execution/stop");
        await approver.PostAsync($"plans/{id}/approve");

        await rig.ApplyAsync("{}");
        await rig.Admin.PostAsync("execution/start");
        var plan = await rig.Admin.EndOfAsync(id);

        Assert.Equal(["moved", "dropped", "dropped", "dropped"], plan["run"]!["moves"]!.AsArray().Select(move => (string?)move!["state"]));
        Assert.Empty(rig.Platform.Fleet.Evictions());
    }

    [Theory]
    [InlineData(0, "moved moved dropped dropped")]
    [InlineData(1, "moved moved dropped dropped")]
    [InlineData(2, "moved moved moved dropped")]
    [InlineData(3, "moved moved moved moved")]
    public async Task A_limit_that_is_lowered_in_mid_run_binds_the_rest_and_counts_the_restarts_done(int limit, string states)
    {
        await using var rig = await PolicyRig.StartAsync(
            [Fleets.Stateful()], """{"planning": {"allowRestarts": true}}""", new() { Planner = planner => planner with { MaxMovesAtOnce = 1 } });
        using var approver = await rig.Admin.WithRoleAsync("release-manager", "approver");
        var id = (string)(await rig.AskAsync())["id"]!;
        rig.Platform.Fleet["eu"].Faults.BeforeRequest = async request =>
        {
            if (request.IsEviction)
            {
                await rig.ApplyAsync($$"""{"planning": {"allowRestarts": true, "maxRestarts": {{limit}} } }""");
            }

            return null;
        };

        await approver.PostAsync($"plans/{id}/approve");
        var run = (await rig.Admin.EndOfAsync(id))["run"]!;

        Assert.Equal(states, string.Join(' ', run["moves"]!.AsArray().Select(move => (string?)move!["state"])));
        Assert.Equal(Math.Max(limit, 1), rig.Platform.Fleet.Evictions().Count(logged => logged.StatusCode == 201));
        Assert.Equal(limit < 3, run["nodes"]!.ToJsonString().Contains("limit of restarts", StringComparison.Ordinal));
    }

    private static string Policy(bool automaticRestarts) => $$"""
        {"triggers": {"schedule": "0 * * * *"}, "planning": {"allowRestarts": true},
         "approval": {"automatic": {"maxMoves": 10, "allowRestarts": {{(automaticRestarts ? "true" : "false")}} } } }
        """;

    private static (string? State, int Moves, int Restarts) Gist(JsonNode plan) => ((string?)plan["state"], (int)plan["summary"]!["moves"]!, (int)plan["summary"]!["restarts"]!);
}
