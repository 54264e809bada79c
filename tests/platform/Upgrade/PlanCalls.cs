using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>What the upgrade tests ask of a hub of either release, through its API.</summary>
internal static class PlanCalls
{
    /// <summary>An operator asks, so that the admin may approve.</summary>
    public static async Task<PlanResource> ProposeAsync(this Installation installation)
    {
        using var asker = await installation.Admin.WithRoleAsync("asker", "operator");
        var id = await asker.ProposeAsync("""{"allowRestarts":true}""");
        var plan = Parse((await asker.GetAsync($"plans/{id}")).Body);
        Assert.Equal(PlanState.Proposed, plan.State);
        return plan;
    }

    public static Task ApproveAsync(this Installation installation, PlanResource plan) =>
        installation.PostAsync($"plans/{plan.Id}/approve", $$"""{"digest":"{{plan.Digest}}"}""");

    public static async Task PostAsync(this Installation installation, string path, string? body = null)
    {
        var answer = await installation.Admin.PostAsync(path, body);
        Assert.True((int)answer.Status < 300, $"POST {path}: {answer.Status}. {answer.Detail}");
    }

    public static async Task<PlanResource> ReadAsync(this Installation installation, PlanResource plan) =>
        Parse((await installation.Admin.GetAsync($"plans/{plan.Id}")).Body);

    public static Task UntilPhaseAsync(this Installation installation, PlanResource plan, string phase) =>
        installation.Admin.UntilAsync($"plans/{plan.Id}", latest => (string?)latest["run"]?["phase"] == phase);

    public static async Task<PlanResource> EndOfAsync(this Installation installation, PlanResource plan) =>
        Parse(await installation.Admin.EndOfAsync($"{plan.Id}"));

    /// <summary>Waits for the end, and checks that the upgrade rewrote neither the plan nor the audit log.</summary>
    public static async Task<PlanResource> EndUnchangedAsync(this Installation installation, PlanResource plan)
    {
        var ended = await installation.EndOfAsync(plan);
        Assert.Equal(plan.Digest, ended.Digest);
        Assert.Null(ended.Plan!.MoveLimit);
        Assert.All(ended.Run!.Moves, move => Assert.Null(move.Repair));
        var chain = (await installation.Admin.GetAsync($"audit/verify?head={installation.AuditHeadBeforeUpgrade}")).Body;
        Assert.True((bool)chain["intact"]!, chain.ToJsonString());
        return ended;
    }

    /// <summary>The plan has made each move once, released each node, and left the fleet clean.</summary>
    public static async Task AssertCarriedOutAsync(this Installation installation, PlanResource ended)
    {
        Assert.True(ended.State == PlanState.Succeeded, $"{ended.State}: {ended.Reason}");
        var planned = ended.Plan!.Slots.SelectMany(slot => slot.Moves).ToList();
        Assert.Equal(
            planned.Select(move => (move.Pod, MoveState.Moved)),
            ended.Run!.Moves.Select(move => (move.Move.Pod, move.State)));
        Assert.Equal(ended.PromisedSaving, ended.AchievedSaving);
        var released = ended.Run.Nodes.Select(node => $"{node.Node.Cluster}/{node.Node.Node}");
        await installation.Fleet.AssertCleanAsync([.. released]);
        Assert.Equal(installation.ReplicasAtStart, installation.Fleet.ReplicaTotals());

        var restarts = planned.Count(move => move.Kind == MoveKind.Restart);
        Assert.Equal(restarts, installation.Fleet.Evictions().Count(eviction => eviction.Succeeded));
        var audit = await installation.Admin.ItemsAsync($"audit?plan={ended.Id}&action=pod.moved");
        Assert.Equal(planned.Count - restarts, audit.Count);
    }

    private static PlanResource Parse(JsonNode plan) => plan.Deserialize<PlanResource>(RestowJson.Options)!;
}
