using Restow.Agent;
using Restow.Contracts.Api;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Nodes;
using Restow.Testing;

namespace Restow.Platform.Tests.Faults;

/// <summary>Runs that buy, under the faults of <see cref="FaultSuite"/>, with nodes that never come, come late or come smaller.</summary>
public sealed class PurchaseFaultSuite
{
    private static readonly TimeSpan ProvisionTimeout = TimeSpan.FromSeconds(8);

    [Theory]
    [MemberData(nameof(FaultSuite.Seeds), "1-4", MemberType = typeof(FaultSuite))]
    public async Task No_machine_leaks_none_is_bought_twice_and_no_pod_is_lost(int seed)
    {
        var random = new Random(seed);
        var mode = random.Next(2) == 0 ? ProvisionMode.Karpenter : ProvisionMode.ClusterApi;
        var setup = BuyingFleets.Setup(mode) with
        {
            Executor = executor => executor with { ProvisionTimeout = ProvisionTimeout, ReadyTimeout = TimeSpan.FromSeconds(8) },
        };
        var agent = setup.Agent;
        setup = setup with { Agent = settings => agent(settings) with { SiblingTimeout = TimeSpan.FromSeconds(2), WatchSilence = TimeSpan.FromSeconds(5) } };
        await using var platform = await TestPlatform.StartAsync(BuyingFleets.Cluster(mode, nodes: 4), setup);
        var cluster = platform.Fleet["eu"];
        Delivery[] deliveries = [Delivery.OnTime, Delivery.Late, Delivery.Never, Delivery.Smaller, Delivery.NoCapacity, Delivery.OnTime];
        random.Shuffle(deliveries);

        // Half of the late ones come only after the run has given them up.
        cluster.Faults.DeliverMachines(
            order => deliveries[order % deliveries.Length], lateness: ProvisionTimeout * (random.Next(2) == 0 ? 0.3 : 1.2));
        var plan = await platform.ProposeAsync(BuyingFleets.Options with { NoRepair = random.Next(6) == 0 });
        Assert.Equal(4, plan.Summary!.Purchases);
        var chaos = new Chaos(platform, random, seed, buys: true);
        var abortsAt = random.Next(4) == 0 ? random.GetItems([PurchaseState.Ordered, PurchaseState.Ready], 1)[0] : (PurchaseState?)null;

        await platform.ActAsync(plan, PlanAction.Approve);
        await Eventually.HoldsAsync(async () =>
        {
            await (chaos.HasCrashed ? chaos.RestartAsync() : Task.CompletedTask);
            plan = (await platform.Services.Plans.FindAsync(plan.Id, TestPlatform.Cancellation))!;
            if (plan.Purchases.Any(purchase => purchase.State == abortsAt))
            {
                await platform.Services.Plans.ActAsync(plan.Id, PlanAction.Abort, "approver", comment: null, TestPlatform.Cancellation);
            }

            return plan.Run?.EndedAt is not null;
        });
        chaos.Calm();
        await chaos.Upheaval.WhenHealedAsync();
        await platform.Fleet.WhenIdleAsync(TestPlatform.Cancellation);
        plan = (await platform.Services.Plans.FindAsync(plan.Id, TestPlatform.Cancellation))!;

        platform.Log.Write($"Seed {seed}: {mode}, {plan.State}, {cluster.MachinesOrdered} ordered; {string.Join(' ', plan.Purchases.Select(purchase => purchase.State))}.");
        cluster.AssertNoLeak(plan, chaos.Upheaval.LostNodes);
        Assert.DoesNotContain(
            platform.Fleet.Dips,
            dip => dip.Cause == DipCause.Client || (dip.Cause == DipCause.ClientAfterFault && !chaos.Races.Explains(dip)));
        Assert.Empty(platform.Fleet.Leftovers());

        // Karpenter deletes a claim that finds no capacity, so a repeat may ask for that one again.
        var started = Enumerable.Range(0, cluster.MachinesOrdered)
            .Count(order => deliveries[order % deliveries.Length] != Delivery.NoCapacity);
        Assert.InRange(started, 0, plan.Purchases.Count(purchase => purchase.OrderedAt is not null));
    }
}
