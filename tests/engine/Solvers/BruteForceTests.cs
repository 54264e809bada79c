using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;
using Restow.Solvers;
using Restow.Solvers.Bounds;
using Restow.Solvers.Exact;
using Restow.Solvers.Problems;

namespace Restow.Engine.Tests.Solvers;

public sealed class BruteForceTests
{
    private const int Fleets = 200;

    [Fact]
    public void The_exact_model_alone_finds_the_best_plan_and_no_bound_is_above_it()
    {
        var (moving, inSeveralSlots) = (0, 0);
        for (var seed = 0; seed < Fleets; seed++)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 4, pods: 5);
            var problem = new Problem(new RuleBook(scene.Facts, options));
            var truth = new BruteForce(problem.Book, problem.Alpha);
            var budget = new Budget(options, TestContext.Current.CancellationToken);
            var bounds = new LowerBounds(problem, budget);

            var (solution, optimal) = new ExactSearch(problem, bounds).Run(Solution.WithoutMoves(problem), budget);

            Assert.Equal((seed, ""), (seed, string.Join('\n', Verifier.Check(problem.Book, solution.ToSteps()))));
            Assert.Equal((seed, true, truth.Best), (seed, optimal, (Math.Round(solution.Objective, 9), solution.Moves, solution.Slots)));
            Assert.True(bounds.Cost <= truth.LeastCost + 1e-9 && bounds.Objective <= truth.Best.Objective + 1e-9, $"Seed {seed} has a bound above its best plan.");
            (moving, inSeveralSlots) = (moving + Math.Sign(solution.Moves), inSeveralSlots + (solution.Slots > 1 ? 1 : 0));
        }

        Assert.True(moving > Fleets / 4 && inSeveralSlots > Fleets / 50, $"Only {moving} fleets need a move and {inSeveralSlots} several slots.");
    }

    [Fact]
    public void With_preferences_weighed_or_kept_the_exact_model_finds_the_best_plan()
    {
        var mattering = 0;
        for (var seed = 0; seed < Fleets / 2; seed++)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 4, pods: 5, withPreferences: true);
            var problem = new Problem(new RuleBook(scene.Facts, options with { Preferences = seed % 3 == 0 ? PreferenceMode.Keep : PreferenceMode.Weigh }));
            var truth = new BruteForce(problem.Book, problem.Alpha).Best;
            var budget = new Budget(options, TestContext.Current.CancellationToken);

            var (solution, optimal) = new ExactSearch(problem, new LowerBounds(problem, budget)).Run(Solution.WithoutMoves(problem), budget);

            Assert.Equal((seed, true, truth), (seed, optimal, (Math.Round(solution.Objective, 9), solution.Moves, solution.Slots)));
            mattering += truth == new BruteForce(new RuleBook(scene.Facts, options with { Preferences = PreferenceMode.Ignore }), problem.Alpha).Best ? 0 : 1;
        }

        Assert.True(mattering > 5, $"Preferences change the best plan of only {mattering} fleets.");
    }

    [Fact]
    public void With_spare_room_every_solver_gives_a_plan_that_loses_no_margin()
    {
        var costing = 0;
        for (var seed = 0; seed < Fleets / 2; seed++)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 7, pods: 9, withRestarts: seed % 2 == 0, withPreferences: true);

            var margins = scene.Plan(options with
            {
                Solver = (SolverKind)(seed % 3),
                Spare = SpareRoom.Node,
                Preferences = PreferenceMode.Keep,
                WorkLimit = 100_000,
            }).Margins!;

            Assert.Equal((seed, 0, 0, 0), (seed, margins.Preferences.Lost, margins.Rollouts.Lost, margins.NodeLosses.Lost));
            costing += margins.NodeLosses.CostToKeep > 0 ? 1 : 0;
        }

        Assert.True(costing > 10, $"The spare room costs something in only {costing} fleets.");
    }

    [Fact]
    public void Under_budgets_on_departures_the_exact_model_still_finds_the_best_plan()
    {
        var bound = 0;
        var twoClusters = Enumerable.Range(0, 3 * Fleets).Select(seed => RandomScenes.Draw(seed, nodes: 4, pods: 5))
            .Where(drawn => drawn.Scene.Facts.Clusters.Count > 1);
        foreach (var (scene, options) in twoClusters)
        {
            var unbound = new Problem(new RuleBook(scene.Facts, options));
            scene.Main.Budget($"{1 + (options.Seed % 2)}", null, "app0", "app1", "app2", "app3");
            var problem = new Problem(new RuleBook(scene.Facts, options));
            var truth = new BruteForce(problem.Book, problem.Alpha).Best;
            var budget = new Budget(options, TestContext.Current.CancellationToken);

            var (solution, optimal) = new ExactSearch(problem, new LowerBounds(problem, budget))
                .Run(Solution.WithoutMoves(problem), budget);

            var found = (Math.Round(solution.Objective, 9), solution.Moves, solution.Slots);
            Assert.Equal((options.Seed, true, truth), (options.Seed, optimal, found));
            Assert.Empty(Verifier.Check(problem.Book, solution.ToSteps()));
            bound += truth == new BruteForce(unbound.Book, unbound.Alpha).Best ? 0 : 1;
        }

        Assert.True(bound > 5, $"A budget changes the best plan of only {bound} fleets.");
    }

    [Fact]
    public void With_restarts_no_proof_is_false_and_nearly_every_plan_is_the_best()
    {
        var (restarting, best) = (0, 0);
        for (var seed = 0; seed < Fleets; seed++)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 4, pods: 5, withRestarts: true);
            var book = new RuleBook(scene.Facts, options);
            var truth = new BruteForce(book, new Problem(book).Alpha);

            // Each plan has passed the verifier, or none would be returned.
            var plan = scene.Plan(options with { Solver = (SolverKind)(seed % 3), WorkLimit = 2_000_000 });

            var isBest = Math.Abs(plan.Solver.Objective - truth.Best.Objective) < 1e-6;
            Assert.True(isBest || (!plan.Solver.Optimal && plan.Solver.Objective > truth.Best.Objective), $"Seed {seed} gives {plan.Solver}, and the best is {truth.Best}.");
            Assert.True(plan.Cost.LowerBound <= truth.LeastCost + 1e-6, $"Seed {seed} has a bound above its best plan.");
            (restarting, best) = (restarting + (plan.Solver.RestartWeight is null ? 0 : 1), best + (isBest || plan.Solver.Name == "heuristic" ? 1 : 0));
        }

        Assert.True(restarting > Fleets / 8 && best > Fleets * 0.97, $"Only {restarting} plans have a restart, and {best} are the best.");
    }

    [Fact]
    public void On_fleets_too_large_for_brute_force_proofs_from_different_starts_agree()
    {
        // With CP-SAT's presolve on, several of these fleets get a false proof.
        var proven = 0;
        for (var seed = 51; seed < 115; seed += 2)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 8, pods: 14);
            var problem = new Problem(new RuleBook(scene.Facts, options));
            var budget = new Budget(options, TestContext.Current.CancellationToken);
            var bounds = new LowerBounds(problem, budget);

            var cold = new ExactSearch(problem, bounds).Run(Solution.WithoutMoves(problem), budget);
            var warm = new IlpSolver().Solve(problem, bounds, budget);

            Assert.False((cold.Optimal && warm.Solution.IsBetterThan(cold.Solution)) || (warm.Optimal && cold.Solution.IsBetterThan(warm.Solution)), $"Seed {seed} has a false proof.");
            proven += cold.Optimal && warm.Optimal ? 1 : 0;
        }

        Assert.True(proven > 25, $"Only {proven} fleets were proven.");
    }

    [Theory]
    [InlineData(SolverKind.Auto)]
    [InlineData(SolverKind.Ilp)]
    public void A_tiny_fleet_gets_its_best_plan_with_a_proof(SolverKind solver)
    {
        for (var seed = Fleets; seed < Fleets * 5 / 4; seed++)
        {
            var (scene, options) = RandomScenes.Draw(seed, nodes: 5, pods: 4);
            var book = new RuleBook(scene.Facts, options);

            // Without a work limit CP-SAT runs on two threads, so half the fleets go that way.
            var plan = scene.Plan(options with { Solver = solver, WorkLimit = seed % 2 == 0 ? null : options.WorkLimit, TimeLimitSeconds = 600 });

            var found = (plan.Solver.Objective, plan.Slots.Sum(slot => slot.Moves.Count), plan.Slots.Count);
            Assert.Equal((seed, true, new BruteForce(book, new Problem(book).Alpha).Best), (seed, plan.Solver.Optimal, found));
        }
    }
}
