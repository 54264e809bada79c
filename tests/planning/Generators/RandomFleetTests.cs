using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Solvers;

namespace Restow.Planning.Tests.Generators;

public sealed class RandomFleetTests
{
    private const int Fleets = 60;
    private const double Rounding = 1e-6;

    public static TheoryData<int> Seeds => [.. RandomFleet.Seeds(Fleets)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void Every_solvers_plan_verifies_accounts_for_each_node_and_respects_the_others_bounds(int seed)
    {
        var fleet = new RandomFleet(seed);
        var facts = fleet.Facts();
        var nodes = facts.Clusters.SelectMany(cluster => cluster.Prices.Keys).Order(StringComparer.Ordinal).ToList();

        var plans = Enum.GetValues<SolverKind>().ToDictionary(solver => solver, solver => PlanMaker.Make(facts, fleet.Options with { Solver = solver }, TestContext.Current.CancellationToken));

        Assert.All(plans.Values, plan =>
        {
            Assert.Empty(Verifier.Check(facts, PlanSteps.Of(plan), fleet.Options));
            Assert.Equal(nodes, plan.Release.Select(node => node.Node).Concat(plan.Kept.Select(node => node.Node)).Order(StringComparer.Ordinal));
            Assert.All(plan.Kept, node => Assert.NotEmpty(node.Reasons));
            Assert.Equal(plan.Kept.Sum(node => node.HourlyPrice), plan.Cost.After, Rounding);
            Assert.All(plans.Values, other => Assert.True(plan.Cost.LowerBound <= other.Cost.After + Rounding, "A plan costs less than a lower bound"));
            Assert.All(plans.Values, other => Assert.True(!plan.Solver.Optimal || plan.Solver.Objective <= other.Solver.Objective + Rounding, "A plan beats a proven optimum"));
        });
        Assert.True(plans[SolverKind.Auto].Solver.Objective <= plans[SolverKind.Heuristic].Solver.Objective + Rounding, "auto is worse than the heuristic");
    }

    [Fact]
    public void The_fleets_are_varied_enough_to_prove_something()
    {
        var plans = Enumerable.Range(1, Fleets).Select(seed => new RandomFleet(seed))
            .Select(fleet => PlanMaker.Make(fleet.Facts(), fleet.Options with { Solver = SolverKind.Heuristic }, TestContext.Current.CancellationToken))
            .ToList();
        var moves = plans.SelectMany(plan => plan.Slots).SelectMany(slot => slot.Moves).ToList();

        Assert.InRange(plans.Count(plan => plan.Slots.Count > 0), Fleets / 2, Fleets);
        Assert.Contains(moves, move => move.From.Cluster != move.To.Cluster);
        Assert.InRange(plans.SelectMany(plan => plan.Kept).SelectMany(node => node.Reasons).DistinctBy(reason => reason.Code).Count(), 12, int.MaxValue);
    }
}
