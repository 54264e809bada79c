using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Rules;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

/// <summary>Which restarts share a slot.</summary>
public sealed class RestartSlotTests : Scene
{
    public RestartSlotTests()
    {
        Options = Options with { AllowRestarts = true, AllowCollapse = true };
        Cheap();
        Dear();
    }

    [Theory]
    [InlineData(null, 4)]
    [InlineData(1, 4)]
    [InlineData(2, 2)]
    [InlineData(4, 2)]
    public void A_slot_holds_what_the_budget_allows_and_never_all_of_a_workload(int? allowed, int slots)
    {
        Set("db", pods: 4, allowed);
        Set("queue", pods: 2, allowed: null);

        Assert.All(Enum.GetValues<SolverKind>().Select(solver => PlanBy(solver)), plan =>
        {
            Assert.Equal((slots, 6), (plan.Slots.Count, plan.Slots.Sum(slot => slot.Moves.Count)));
            Assert.Equal(2, plan.Slots[0].Moves.DistinctBy(move => move.Workload).Count());
        });
    }

    [Theory]
    [InlineData(1, 3)]
    [InlineData(3, 1)]
    public void Workloads_under_one_budget_share_it(int allowed, int slots)
    {
        Array.ForEach(["a", "b", "c"], name => Set(name, pods: 1, allowed: null));
        Main.Budget("all", "{}").Patch($"{{'spec':{{'selector':{{'matchLabels':null}}}},'status':{{'disruptionsAllowed':{allowed}}}}}");
        Assert.Equal(slots, PlanBy(SolverKind.Auto).Slots.Count);
    }

    [Theory]
    [InlineData(2, 1)]
    [InlineData(1, 0)]
    public void The_limit_on_slots_counts_restarts_as_they_are_merged(int limit, int released)
    {
        Options = Options with { MaxSlots = limit };
        Array.ForEach(["a", "b", "c"], name => Set(name, pods: 2, allowed: 1));
        Assert.All(Enum.GetValues<SolverKind>(), solver => Assert.Equal(released, PlanBy(solver).Release.Count));
    }

    [Theory]
    [InlineData(null, "StatefulSet db")]
    [InlineData(1, "PodDisruptionBudget db")]
    public void The_verifier_refuses_a_slot_with_too_many(int? allowed, string limit)
    {
        Set("db", pods: 3, allowed);
        var steps = PlanSteps.Of(PlanBy(SolverKind.Auto));
        var merged = steps with { Slots = [new([.. steps.Slots[0].Moves, .. steps.Slots[1].Moves]), steps.Slots[2]] };

        var fault = Assert.Single(Verifier.Check(Fleets.Of([Main], []), merged, Options));

        Assert.Equal($"2 pods of {limit} restart at once, and it allows 1", fault.Message);
    }

    private void Set(string name, int pods, int? allowed)
    {
        Main.StatefulSet(name, [.. Enumerable.Repeat("dear", pods)], new() { Cpu = 0.5 });
        if (allowed is not null)
        {
            Main.Budget(name, $$"""{"maxUnavailable":{{allowed}}}""").Patch($"{{'status':{{'disruptionsAllowed':{allowed}}}}}");
        }
    }
}
