using Restow.Contracts.Api;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>A plan of the previous release has yet to start when this release takes over its database.</summary>
public sealed class WaitingPlanTests
{
    [TheoryIfSet(PreviousRelease.Variable)]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task A_proposal_can_be_approved_with_the_digest_from_before_the_upgrade(DatabaseKind database)
    {
        await using var installation = await Installation.StartOldAsync([Fleets.Stateful()], database);
        var plan = await installation.ProposeAsync();

        await installation.UpgradeAsync();
        await installation.ApproveAsync(plan);

        await installation.AssertCarriedOutAsync(await installation.EndUnchangedAsync(plan));
    }

    [TheoryIfSet(PreviousRelease.Variable)]
    [InlineData(DatabaseKind.Sqlite)]
    [InlineData(DatabaseKind.Postgres)]
    public async Task An_approved_plan_stays_held_and_then_shrinks_with_no_repair(DatabaseKind database)
    {
        await using var installation = await Installation.StartOldAsync([Fleets.OneCluster()], database);
        var plan = await installation.ProposeAsync();
        await installation.PostAsync("execution/stop");
        await installation.ApproveAsync(plan);
        await installation.UntilPhaseAsync(plan, "queued");

        await installation.UpgradeAsync();
        await ReplacePodInPlaceAsync(installation.Fleet["eu"], "cart", "dear-2");
        Assert.True(await installation.ReadAsync(plan) is { State: PlanState.Approved, Wait.IsStopSwitch: true });
        Assert.Empty(installation.Fleet.Cordoned());
        await installation.PostAsync("execution/start");

        var ended = await installation.EndUnchangedAsync(plan);
        Assert.Equal((PlanState.Succeeded, 9, 5), (ended.State, ended.PromisedSaving, ended.AchievedSaving));
        await installation.Fleet.AssertCleanAsync("eu/dear-1");
    }

    /// <summary>Leaves a pod with a new name on the same node, which a repair would move instead.</summary>
    private static async Task ReplacePodInPlaceAsync(SimulatedCluster cluster, string workload, string node)
    {
        var others = cluster.Nodes.Select(each => each.Name).Where(name => name != node).ToList();
        others.ForEach(name => cluster.Faults.Patch(Kinds.Node, "", name, """{"spec":{"unschedulable":true}}"""));
        cluster.Faults.StartRollout("default", workload);
        await cluster.WhenIdleAsync(TestPlatform.Cancellation);
        others.ForEach(name => cluster.Faults.Patch(Kinds.Node, "", name, """{"spec":{"unschedulable":null}}"""));
    }
}
