using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Solvers;

namespace Restow.Engine.Tests.Solvers;

public sealed class LimitTests
{
    [Theory]
    [InlineData(null, "many one")]
    [InlineData(3, "many")]
    [InlineData(2, "one")]
    [InlineData(0, "")]
    public void A_limit_on_moves_is_spent_where_it_saves_most(int? maxMoves, string released)
    {
        var scene = new Scene();
        scene.Main.Anchored("stay", 8).Node("many", 5, cpu: 3).Node("one", 3, cpu: 1).App("web", 1, "many", "many", "many").App("cart", 1, "one");

        Assert.Equal(released, Released(scene.Plan(Scene.Options with { MaxMoves = maxMoves })));
    }

    [Theory]
    [InlineData(2, "dear")]
    [InlineData(1, "")]
    [InlineData(0, "")]
    public void A_plan_that_needs_two_slots_is_not_made_in_fewer(int maxSlots, string released)
    {
        var scene = new Scene();
        scene.Main.Anchored("a", 6).Anchored("b", 3).Node("dear", 5, cpu: 5).App("small", 3, "a").App("web", 5, "dear");

        Assert.Equal(released, Released(scene.Plan(Scene.Options with { MaxSlots = maxSlots })));
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Ilp)]
    [InlineData(SolverKind.Heuristic)]
    public void Headroom_may_be_met_exactly_but_not_used(SolverKind solver)
    {
        var scene = new Scene();
        scene.Main.Anchored("stay", 9).Node("dear", 5).App("web", 7, "dear");

        Assert.Equal("dear", Released(scene.Plan(Scene.Options with { Solver = solver, Headroom = 20 })));
        Assert.Equal("", Released(scene.Plan(Scene.Options with { Solver = solver, Headroom = 20.1 })));
    }

    [Theory]
    [InlineData(2.4, "dear")]
    [InlineData(2.5, "")]
    public void A_node_goes_only_if_it_saves_more_than_its_move_and_its_slot(double alpha, string released)
    {
        var scene = new Scene();
        scene.Main.Anchored("stay", 4).Node("dear", 5).App("web", 1, "dear");

        Assert.Equal(released, Released(scene.Plan(Scene.Options with { DisruptionCost = alpha })));
    }

    [Fact]
    public void A_move_costs_a_hundredth_of_the_mean_node_price_by_default()
    {
        var scene = new Scene();
        scene.Main.Anchored("stay", 4).Node("dear", 5).App("web", 1, "dear");

        Assert.Equal(1 + (2 * 0.03), scene.Plan().Solver.Objective, 9);
    }

    [Fact]
    public void The_bound_counts_whole_nodes_held_nodes_and_memory()
    {
        var scene = new Scene();
        scene.Main.Node("held", 7, cpu: 1, memory: 1).Bare("agent", "held", Shapes.Cpu(1, 1)).Node("a", 2).Node("b", 2).Node("c", 2).App("web", Shapes.Cpu(1, 11), ["a", "b", "c"]);

        Assert.Equal(7 + 2 + 2, scene.Plan(Scene.Options with { Solver = SolverKind.Heuristic }).Cost.LowerBound);
    }

    [Fact]
    public void The_bound_knows_that_room_in_another_cluster_is_of_no_use()
    {
        var scene = new Scene();
        scene.Main.Node("a", 2).Node("b", 2).App("web", 3, "a").App("cart", 3, "b");
        scene.AddCluster("other").Anchored("roomy", 60);

        Assert.Equal(2 + 1, scene.Plan(Scene.Options with { Solver = SolverKind.Heuristic }).Cost.LowerBound);
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Ilp)]
    [InlineData(SolverKind.Heuristic)]
    public void Absurd_amounts_and_prices_still_give_a_plan(SolverKind solver)
    {
        var vast = new PodShape { Requests = new Dictionary<string, long> { [ResourceNames.Cpu] = 1000, [ResourceNames.Memory] = long.MaxValue } };
        var scene = new Scene();
        scene.Main.Anchored("stay", 4).Node("dear", 1e9).Node("cheap", 1e-9).Node("vast", 3).Node("vaster", 4).App("web", 1, "dear").App("hog", vast, ["vast", "vast"]).App("pig", vast, ["vaster"]);
        Array.ForEach(["vast", "vaster", "cheap"], name => scene.Main.Change<NodeFact>(name, node => node with
        {
            Allocatable = new Dictionary<string, long>(node.Allocatable) { [ResourceNames.Memory] = long.MaxValue },
        }));

        Assert.Contains(scene.Plan(Scene.Options with { Solver = solver }).Release, node => node.Node == "dear");
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Ilp)]
    [InlineData(SolverKind.Heuristic)]
    public void A_fleet_with_no_node_has_an_empty_plan(SolverKind solver)
    {
        var plan = new Scene().Plan(Scene.Options with { Solver = solver });

        Assert.Equal((new PlanCost(0, 0, 0), true), (plan.Cost, plan.Solver.Optimal));
    }

    [Fact]
    public void An_option_out_of_range_or_a_node_with_no_price_is_bad_input()
    {
        var scene = new Scene();
        scene.Main.Add(new NodeFact { Name = "unpriced" });

        Assert.Contains("headroom", Assert.Throws<InputException>(() => scene.Plan(new() { Headroom = 100 })).Message, StringComparison.Ordinal);
        Assert.Contains("unpriced", Assert.Throws<InputException>(() => PlanMaker.Frontier(scene.Facts, new(), TestContext.Current.CancellationToken)).Message, StringComparison.Ordinal);
    }

    private static string Released(Plan plan) => string.Join(' ', plan.Release.Select(node => node.Node));
}
