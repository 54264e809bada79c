using Restow.Agent;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Policies;

public sealed class PurchasePolicyTests
{
    [Theory]
    [InlineData(false, "Proposed a plan, which needs a person: it buys 1 node.")]
    [InlineData(true, "Proposed a plan and approved it.")]
    public async Task Automatic_approval_leaves_purchases_out_unless_it_says_otherwise_and_the_cap_holds(bool allowed, string outcome)
    {
        await using var rig = await StartAsync($$"""
            {"planning": {"buy": true, "maxPurchases": 1}, "triggers": {"schedule": "0 * * * *"},
             "approval": {"automatic": {"maxMoves": 10, "allowPurchases": {{(allowed ? "true" : "false")}} } } }
            """);

        var search = await rig.SearchAtAsync(1);

        Assert.Equal(outcome, (string?)search["outcome"]);
        Assert.Equal(1, (int?)(await rig.PlanAsync(search["plan"]))["summary"]!["purchases"]);
    }

    [Fact]
    public async Task A_cap_that_is_lowered_after_the_approval_binds_the_run()
    {
        await using var rig = await StartAsync("""{"planning": {"buy": true}}""");
        using var approver = await rig.Admin.WithRoleAsync("release-manager", "approver");
        var id = (string)(await rig.AskAsync())["id"]!;
        await rig.Admin.PostAsync("execution/stop");
        await approver.PostAsync($"plans/{id}/approve");

        await rig.ApplyAsync("""{"planning": {"buy": true, "maxPurchases": 1}}""");
        await rig.Admin.PostAsync("execution/start");

        var plan = await rig.Admin.EndOfAsync(id);
        Assert.Equal(["inUse", "dropped"], plan["purchases"]!.AsArray().Select(purchase => (string?)purchase!["state"]));
        Assert.Equal(1, rig.Platform.Fleet["eu"].MachinesOrdered);
    }

    private static Task<PolicyRig> StartAsync(string policy) =>
        PolicyRig.StartAsync([BuyingFleets.Cluster(ProvisionMode.ClusterApi)], policy, BuyingFleets.Setup(ProvisionMode.ClusterApi));
}
