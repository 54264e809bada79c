using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;
using Restow.Solvers;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;
using Restow.Solvers.Search;

namespace Restow.Engine.Tests.Solvers;

public sealed class SolverTests
{
    private static readonly PlanningOptions Brief = new() { WorkLimit = 300_000 };

    public static TheoryData<SolverKind> EverySolver => [.. Enum.GetValues<SolverKind>()];

    [Fact]
    public void Every_solver_keeps_every_rule_and_auto_is_never_worse_than_the_heuristic()
    {
        var better = 0;
        for (var seed = 0; seed < 30; seed++)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 24, pods: 40);

            var plans = Enum.GetValues<SolverKind>().ToDictionary(solver => solver, solver => scene.Plan(options with { Solver = solver, WorkLimit = 100_000 }));

            foreach (var plan in plans.Values)
            {
                Assert.Empty(Verifier.Check(scene.Facts, PlanSteps.Of(plan), options));
                Assert.All(plans.Values, other => Assert.True(plan.Cost.LowerBound <= other.Cost.After, $"Seed {seed} has a bound above a valid plan."));
                Assert.All(plan.Kept, node => Assert.NotEmpty(node.Reasons));
            }

            Assert.True(plans[SolverKind.Auto].Solver.Objective <= plans[SolverKind.Heuristic].Solver.Objective, $"Seed {seed}");
            better += plans[SolverKind.Auto].Solver.Objective < plans[SolverKind.Heuristic].Solver.Objective ? 1 : 0;
        }

        Assert.True(better > 15, $"auto was better on only {better} fleets.");
    }

    [Fact]
    public void The_heuristic_fills_the_fullest_of_the_cheapest_nodes_from_the_emptiest_of_the_dearest()
    {
        var scene = new Scene();
        scene.Main.Node("emptier", 1).Node("fuller", 1).Node("light", 3).Node("heavy", 3)
            .App("a", 5, "emptier").App("b", 6, "fuller").App("c", 2, "light").App("d", 3, "heavy");

        var plan = scene.Plan(Scene.Options with { Solver = SolverKind.Heuristic });

        Assert.Equal(["c-0>fuller d-0>emptier"], plan.Slots.Select(Describe));
        Assert.Equal(["heavy", "light"], plan.Release.Select(node => node.Node));
    }

    [Fact]
    public void The_heuristic_goes_on_while_a_slot_lowers_the_cost()
    {
        var scene = new Scene();
        scene.Main.Node("cheap", 1).Node("middle", 2).Node("dear", 3, cpu: 5).Node("dearest", 4)
            .App("a", 4, "cheap").App("b", 3, "middle").App("c", 2.5, "middle").App("d", 5, "dear").App("e", 1, "dearest");

        var plan = scene.Plan(Scene.Options with { Solver = SolverKind.Heuristic });

        Assert.Equal(["b-0>cheap e-0>cheap", "d-0>middle"], plan.Slots.Select(Describe));
    }

    [Fact]
    public void The_search_moves_a_pod_between_kept_nodes_to_make_room()
    {
        var scene = new Scene();
        scene.Main.Anchored("a", 6).Anchored("b", 3).Node("dear", 5, cpu: 5).App("small", 3, "a").App("web", 5, "dear");

        Assert.Equal(["small-0>b", "web-0>a"], Search(scene).Slots.Select(Describe));
    }

    [Fact]
    public void The_search_trades_one_released_node_for_two_that_save_more()
    {
        var scene = new Scene();
        scene.Main.Anchored("stay", 10).Node("a", 7, cpu: 6).Node("b", 5, cpu: 5).Node("c", 5, cpu: 5).App("big", 6, "a").App("left", 5, "b").App("right", 5, "c");

        Assert.Equal(["b", "c"], Search(scene).Release.Select(node => node.Node));
    }

    [Fact]
    public void The_search_takes_a_pod_along_with_the_one_that_it_requires()
    {
        var scene = new Scene();
        scene.Main.Anchored("small", 2).Anchored("large", 4).Node("dear", 5, cpu: 4).App("cache", 2, "dear").App("web", Shapes.Cpu(2).Beside("cache"), ["dear"]);

        Assert.Equal(["cache-0>large web-0>large"], Search(scene).Slots.Select(Describe));
    }

    [Fact]
    public void The_search_uses_as_many_slots_as_a_tight_quota_needs()
    {
        var scene = new Scene();
        scene.Main.Anchored("stay", 12).Node("dear", 50, cpu: 12).App("web", 1, [.. Enumerable.Repeat("dear", 12)]).Quota("pods", 14);

        var steps = Search(scene, Brief with { AllowCollapse = true });

        Assert.Equal((12, "dear"), (steps.Slots.Count, Assert.Single(steps.Release).Node));
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Ilp)]
    public void A_seed_and_a_work_limit_give_the_same_plan_whatever_the_order_of_the_input(SolverKind solver)
    {
        var facts = RandomScenes.Paper(seed: 1, nodes: 40, pods: 150).Facts;
        var reversed = facts with { Clusters = [facts.Clusters[0] with { Facts = [.. facts.Clusters[0].Facts.Reverse()] }] };

        Assert.Equal(Moves(facts, seed: 7), Moves(reversed, seed: 7));
        Assert.NotEqual(Moves(facts, seed: 7), Moves(facts, seed: 8));

        string[] Moves(FleetFacts fleet, int seed) =>
            [.. PlanMaker.Make(fleet, Brief with { Solver = solver, Seed = seed }, TestContext.Current.CancellationToken).Slots.Select(Describe)];
    }

    [Theory]
    [MemberData(nameof(EverySolver))]
    public void Cancelling_gives_a_valid_plan_and_no_error(SolverKind solver)
    {
        var facts = RandomScenes.Paper(seed: 2, nodes: 100, pods: 400).Facts;
        var options = new PlanningOptions { Solver = solver, TimeLimitSeconds = 3600 };
        using var soon = new CancellationTokenSource(TimeSpan.FromMilliseconds(500));

        Plan[] plans = [PlanMaker.Make(facts, options, soon.Token), PlanMaker.Make(facts, options, new CancellationToken(canceled: true))];

        Assert.All(plans, plan => Assert.Empty(Verifier.Check(facts, PlanSteps.Of(plan), options)));
        Assert.Equal((0, false), (plans[1].Slots.Count, plans[1].Solver.Optimal));
    }

    [Fact]
    public void When_its_limit_comes_first_ilp_gives_its_best_plan_and_claims_no_proof()
    {
        var plan = RandomScenes.Paper(seed: 2, nodes: 50, pods: 180).Plan(new() { Solver = SolverKind.Ilp, WorkLimit = 1 });

        Assert.True(plan.Cost.After < plan.Cost.Before);
        Assert.False(plan.Solver.Optimal);
    }

    [Fact]
    public void A_fleet_too_large_for_ilp_is_refused_by_name()
    {
        var scene = RandomScenes.Paper(seed: 1, nodes: 300, pods: 700);

        var error = Assert.Throws<InputException>(() => scene.Plan(new() { Solver = SolverKind.Ilp }));

        Assert.Contains("too large for the ilp solver: its 700 movable pods have 210,000 possible placements", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void The_frontier_trades_saving_for_moves()
    {
        var facts = RandomScenes.Paper(seed: 3, nodes: 40, pods: 120).Facts;

        var points = PlanMaker.Frontier(facts, Brief, TestContext.Current.CancellationToken);

        var byMoves = points.Select(point => (Moves: point.Plan.Slots.Sum(slot => slot.Moves.Count), point.Plan.Cost.After)).Order().ToList();
        Assert.True(points.Count >= 4, $"The frontier has only {points.Count} points.");
        Assert.All(byMoves.Zip(byMoves.Skip(1)), pair => Assert.True(pair.First.Moves < pair.Second.Moves && pair.First.After > pair.Second.After));
    }

    private static string Describe(Slot slot) => string.Join(' ', slot.Moves.Select(move => $"{move.Pod}>{move.To.Node}"));

    /// <summary>The local search alone, since on fleets this small the exact model would cover for it.</summary>
    private static PlanSteps Search(Scene scene, PlanningOptions? options = null)
    {
        var problem = new Problem(new RuleBook(scene.Facts, options ?? Brief));
        var budget = new Budget(problem.Book.Options, TestContext.Current.CancellationToken);
        var search = new LocalSearch(problem, new LowerBounds(problem, budget), budget);
        search.Run(budget);
        Assert.Empty(Verifier.Check(problem.Book, search.Best.ToSteps()));
        return search.Best.ToSteps();
    }
}
