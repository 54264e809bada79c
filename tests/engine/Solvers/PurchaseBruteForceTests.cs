using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;
using Restow.Rules.Purchases;
using Restow.Solvers.Problems;

namespace Restow.Engine.Tests.Solvers;

public sealed class PurchaseBruteForceTests
{
    private const int Fleets = 120;
    private const int Pods = 3;

    [Fact]
    public void With_a_catalog_no_proof_or_bound_is_false_and_nearly_every_plan_is_proven_the_best()
    {
        var (buying, proven) = (0, 0);
        for (var seed = 0; seed < Fleets; seed++)
        {
            var (scene, options) = Draw(seed);
            var (objective, cost) = BestOf(scene.Facts, options);

            var plan = scene.Plan(options);

            var isBest = Math.Abs(plan.Solver.Objective - objective) < 1e-6;
            Assert.True(
                isBest || (!plan.Solver.Optimal && plan.Solver.Objective > objective),
                $"Seed {seed} gives {plan.Solver}, and the best is {objective}.");
            Assert.True(plan.Cost.LowerBound <= cost + 1e-6, $"Seed {seed} has a bound above its best plan.");
            Assert.Empty(Verifier.Check(scene.Facts, PlanSteps.Of(plan), options));
            (buying, proven) = (buying + Math.Sign(plan.Buy.Count), proven + (plan.Solver.Optimal ? 1 : 0));
        }

        Assert.True(buying > Fleets / 4 && proven > 0.9 * Fleets, $"Only {buying} plans buy, and {proven} are proven.");
    }

    private static (Scene, PlanningOptions) Draw(int seed)
    {
        var (scene, options) = RandomScenes.Draw(seed, nodes: 3, Pods);
        var random = new Random(seed);
        string[] regions = [.. scene.Main.Facts.Facts.OfType<NodeFact>().Select(node => node.RegionIn("main"))];
        for (var type = 0; type < 2; type++)
        {
            var room = new Dictionary<string, long>(Shapes.Cpu(random.Next(2, 9), 32).Requests) { [ResourceNames.Pods] = 110 };
            var price = new NodePrice(random.Next(1, 12) / 8.0, PriceSource.File);
            scene.Main.Catalog.Add(
                new MachineType(random.GetItems(regions, 1)[0], $"type-{type}", price) { Allocatable = room, Capacity = room });
        }

        return (scene, options with
        {
            Buy = true,
            Solver = seed % 2 == 0 ? SolverKind.Auto : SolverKind.Ilp,
            MaxPurchases = seed % 5 == 0 ? 1 : null,
            MaxPurchaseCost = seed % 7 == 0 ? 1.5 : null,
            WorkLimit = 2_000_000,
        });
    }

    /// <summary>Each choice of purchases is a fleet of its own, so a node that is not bought is no spread domain.</summary>
    private static (double Objective, double Cost) BestOf(FleetFacts facts, PlanningOptions options)
    {
        var today = new RuleBook(facts, options);
        var offerings = today.Fleet.Clusters.SelectMany(cluster => new Offerings(cluster, options).All()).ToList();
        var alpha = new Problem(today).Alpha;
        var outcomes = Choices(offerings, Pods)
            .Select(choice => new BruteForce(new RuleBook(facts.With(NewNodes.Named(choice, facts)), options), alpha))
            .ToList();
        return (outcomes.Min(outcome => outcome.Best.Objective), outcomes.Min(outcome => outcome.LeastCost));
    }

    private static IEnumerable<List<Purchase>> Choices(List<Purchase> offerings, int most) => offerings is not [var first, .. var rest]
        ? [[]]
        : Enumerable.Range(0, most + 1).SelectMany(
            count => Choices(rest, most - count), (count, others) => (List<Purchase>)[.. Enumerable.Repeat(first, count), .. others]);
}
