using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;
using Restow.Rules.Mobility;

namespace Restow.Engine.Tests.Rules;

public sealed class DepartureBudgetTests
{
    private static readonly string[] Portable = [RestowAnnotations.Portable, "true"];

    [Theory]
    [InlineData("2", null, 4, 0, 2)]
    [InlineData("4", null, 4, 0, 0)]
    [InlineData("5", null, 4, 0, 0)]
    [InlineData("2", null, 3, 1, 1)]
    [InlineData("75%", null, 4, 0, 4)]
    [InlineData("50%", null, 3, 1, 2)]
    [InlineData(null, "1", 3, 1, 3)]
    [InlineData(null, "1", 2, 2, 0)]
    [InlineData(null, "25%", 4, 2, 1)]
    [InlineData(null, null, 2, 0, 2)]
    [InlineData("many", null, 4, 0, 0)]
    public void The_pods_that_stay_must_meet_the_budget(string? least, string? most, int ready, int unready, int allowed)
    {
        var budgets = new SceneCluster("main").Budget(least, most, "web").Facts.Facts.OfType<BudgetFact>().ToList();
        var pods = Enumerable.Range(0, ready + unready).Select(index => Web($"web-{index}") with { Ready = index < ready }).ToList();

        var permitted = Enumerable.Range(1, ready).Count(count => DepartureBudgets.Check(budgets, pods, pods[..count]) is null);

        Assert.Equal(allowed, permitted);
    }

    [Fact]
    public void Pods_that_are_going_and_replacements_that_may_be_undone_do_not_count_as_staying()
    {
        var budgets = new SceneCluster("main").Budget("2", null, "web").Facts.Facts.OfType<BudgetFact>().ToList();
        PodFact[] pods =
        [
            Web("leaving"),
            Web("old"),
            Web("terminating") with { Deleting = true },
            Web("elsewhere") with { Namespace = "other" },
            Web("waiting") with { Annotations = Shapes.Map("restow.io/workload", "web") },
            Web("adopted") with { Annotations = Shapes.Map("restow.io/replaces", "old"), Owner = new("ReplicaSet", "web-h1", "") },
        ];

        Assert.Equal(
            "shop/leaving cannot leave its cluster: PodDisruptionBudget guard (minAvailable: 2) needs every Ready pod that it has there",
            DepartureBudgets.Check(budgets, pods, [pods[0]])?.Message);
        Assert.Null(DepartureBudgets.Check(budgets, [.. pods, Web("third")], [pods[0]]));
    }

    [Fact]
    public void The_verifier_counts_departures_over_all_slots_and_workloads()
    {
        var scene = ThreeDearNodes();

        Assert.Empty(Verifier.Check(scene.Facts, scene.Steps(["web-0>cheap", "api-0>cheap"], "a", "b"), Scene.Options));
        var faults = Verifier.Check(scene.Facts, scene.Steps(["web-0>cheap", "api-0>cheap", "mail-0>cheap"]), Scene.Options);

        Assert.EndsWith("can spare 2 pods there, and 3 would leave", Assert.Single(faults).Message);
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Heuristic)]
    [InlineData(SolverKind.Ilp)]
    public void A_solver_spends_the_budget_on_the_costliest_nodes_and_says_why_the_last_stays(SolverKind solver)
    {
        var plan = ThreeDearNodes().Plan(Scene.Options with { Solver = solver });

        Assert.Equal(["b", "c"], plan.Release.Select(node => node.Node));
        Assert.Equal("DepartureBudget", Assert.Single(plan.Kept.Single(node => node.Node == "a").Reasons).Code);
    }

    [Fact]
    public void A_move_inside_the_cluster_spends_none_of_the_budget()
    {
        var scene = ThreeDearNodes();
        scene.Main.Anchored("near", free: 1);

        Assert.Equal(3, scene.Plan().Release.Count);
    }

    private static PodFact Web(string name) => SceneCluster.PodOn("n", name, Shapes.Cpu(1), "web");

    private static Scene ThreeDearNodes()
    {
        var scene = new Scene();
        var other = scene.AddCluster("other").Anchored("cheap", free: 7);
        foreach (var (app, node, price) in new[] { ("web", "a", 3), ("api", "b", 4), ("mail", "c", 5) })
        {
            scene.Main.Node(node, price, cpu: 1).App(app, Shapes.Cpu(1), [node], Portable);
            other.App(app, Shapes.Cpu(1), [], Portable);
        }

        scene.Main.Budget("1", null, "web", "api", "mail");
        return scene;
    }
}
