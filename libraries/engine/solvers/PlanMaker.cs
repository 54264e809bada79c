using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Solvers.Bounds;
using Restow.Solvers.Buying;
using Restow.Solvers.Exact;
using Restow.Solvers.Margins;
using Restow.Solvers.Problems;
using Restow.Solvers.Reference;
using Restow.Solvers.Reports;

namespace Restow.Solvers;

internal static class PlanMaker
{
    private const int FrontierSteps = 6;
    private const double FallbackShare = 0.3;

    /// <summary>Cancelling gives the best plan so far.</summary>
    public static Plan Make(FleetFacts fleet, PlanningOptions options, CancellationToken cancellation) =>
        Make(fleet, options, wantsBestSoFar: true, cancellation);

    /// <summary>A plan that has passed the verifier.</summary>
    /// <exception cref="InputException">An option is out of range, a node has no price, or the fleet is too large for <c>ilp</c>.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled, and <paramref name="wantsBestSoFar"/> is off.</exception>
    public static Plan Make(FleetFacts fleet, PlanningOptions options, bool wantsBestSoFar, CancellationToken cancellation)
    {
        var budget = new Budget(options, cancellation);
        var problem = Prepare(fleet, options);
        var offers = new Offers(problem);
        var share = 1 - offers.Share - (MarginReport.MayBreakPreferences(problem) ? MarginReport.Share : 0);
        var (plan, outcome) = Make(fleet, problem, share < 1 ? budget.Share(share) : budget, wantsBestSoFar);
        if (!cancellation.IsCancellationRequested && MarginReport.CostOfPreferences(outcome.Facts, problem, plan, cancellation) is { } cost)
        {
            plan = plan with { Margins = plan.Margins! with { Preferences = plan.Margins.Preferences with { CostToKeep = cost } } };
        }

        plan = offers.AddTo(plan, outcome, cancellation);
        return PurchaseOffer.AddTo(plan, outcome, cancellation);
    }

    /// <summary>Plans over a range of α, by rising α, of which none has both more moves and less saving than another. They share the time limit.</summary>
    public static IReadOnlyList<FrontierPoint> Frontier(FleetFacts fleet, PlanningOptions options, CancellationToken cancellation)
    {
        var budget = new Budget(options, cancellation);
        var problem = Prepare(fleet, options);
        var first = Make(fleet, problem, budget.Share(0.3)).Plan;

        // The plan changes where α passes what a released node saves for each of its pods.
        var turns = first.Release.Select(node => problem.Fleet.Find(new NodeRef(node.Cluster, node.Node))!)
            .Where(node => problem.MovableOn(node).Length > 0).Select(node => problem.PriceOf(node) / problem.DisruptionOf(node)).Order().ToList();
        var alphas = Enumerable.Range(0, turns.Count == 0 ? 0 : FrontierSteps).Select(step => 1.001 * turns[step * turns.Count / FrontierSteps])
            .Append(problem.Alpha / 10).Select(Tidy).Distinct().ToList();
        List<FrontierPoint> points = [new(problem.Alpha, first)];
        for (var left = alphas.Count; left > 0 && !cancellation.IsCancellationRequested; left--)
        {
            points.Add(new(alphas[^left], Make(fleet, problem.WithAlpha(alphas[^left]), budget.Share(1.0 / left)).Plan));
        }

        var ranked = points.OrderBy(point => point.Plan.Slots.Sum(slot => slot.Moves.Count)).ThenBy(point => point.Plan.Cost.After).ToList();
        return [.. ranked.Where((point, index) => ranked.Take(index).All(fewer => point.Plan.Cost.After < fewer.Plan.Cost.After)).OrderBy(point => point.DisruptionCost)];
    }

    private static Problem Prepare(FleetFacts fleet, PlanningOptions options) =>
        options.Problems().FirstOrDefault() is ({ } option, var fault)
            ? throw new InputException($"The option {option} {fault}.")
            : new Problem(new RuleBook(fleet, options));

    private static (Plan Plan, Outcome Outcome) Make(FleetFacts fleet, Problem problem, Budget budget, bool wantsBestSoFar = true)
    {
        var (name, solver) = problem.Book.Options.Solver switch
        {
            SolverKind.Heuristic => ("heuristic", (ISolver)new PaperHeuristic()),
            SolverKind.Ilp => ("ilp", new IlpSolver()),
            _ => ("auto", new AutoSolver()),
        };
        var outcome = Solve(fleet, problem, new SpareSolver(solver), budget);
        if (!wantsBestSoFar)
        {
            // Explaining a large plan takes seconds.
            budget.Cancellation.ThrowIfCancellationRequested();
        }

        return (Describe(outcome, name, budget.SecondsSpent), outcome);
    }

    private static Outcome Solve(FleetFacts fleet, Problem problem, SpareSolver solver, Budget budget)
    {
        var options = problem.Book.Options;
        double? boundWithPurchases = null;
        if (options.Buy
            && new PurchaseSearch(fleet, options, problem.Alpha).Run(problem.Fleet, solver, budget, out boundWithPurchases) is { } buying)
        {
            return buying;
        }

        // The search with purchases may have used up the time for a plan that does not hold.
        budget = boundWithPurchases is null ? budget : budget.Anew().Share(FallbackShare);
        var bounds = new LowerBounds(problem, budget.Share(0.2));
        var result = solver.Solve(problem, bounds, budget);
        var isOptimal = boundWithPurchases is null && (result.Optimal || bounds.Proves(result.Solution));
        return new(fleet, problem, result with { Optimal = isOptimal }, boundWithPurchases ?? bounds.Cost);
    }

    private static Plan Describe(Outcome outcome, string solver, double seconds)
    {
        var (fleet, problem, result, lowerBound) = outcome;
        var solution = result.Solution;
        var report = new SolverReport(solver, Math.Round(seconds, 3), Tidy(solution.Objective), result.Optimal)
        {
            RestartWeight = solution.Restarts > 0 ? problem.Disruption.RestartWeight : null,
            MildRestartWeight = solution.Restarts > 0 ? problem.Disruption.MildRestartWeight : null,
        };

        KeepSiblingsInZone(problem, solution);
        var steps = solution.ToSteps();
        if (Verifier.Check(problem.Book, steps) is [var first, ..])
        {
            throw new InvalidOperationException($"The {report.Name} solver made a plan that the verifier refuses. {first}");
        }

        var margins = new MarginReport(problem, result);
        var reasons = new KeptReasons(problem, solution);
        var reporting = problem.Fleet.Clusters.FindAll(cluster => !cluster.Facts.IsSilent);
        var nodes = reporting.SelectMany(cluster => cluster.Nodes).Where(node => !node.IsForSale).ToList();
        var before = problem.Billed.Sum(problem.PriceOf);
        KeptNode Kept(Node node) => new(node.Cluster.Name, node.Name, problem.PriceOf(node), problem.PriceSourceOf(node), reasons.Of(node));
        return new Plan
        {
            Fleet = new(reporting.Count, nodes.Count, nodes.Sum(node => node.Pods.Count)),
            Cost = new(Tidy(before), Tidy(solution.Cost), Tidy(Math.Min(lowerBound, solution.Cost)))
            {
                Peak = steps.Buy.Count > 0 ? Tidy(before + steps.Buy.Sum(purchase => purchase.HourlyPrice)) : null,
                Currency = fleet.Currency,
            },
            Solver = report,
            Slots = steps.Slots,
            Release = [.. solution.Released.Select(node => ReleaseOf(problem, node))],
            Buy = [.. fleet.Clusters.OrderBy(cluster => cluster.Name, StringComparer.Ordinal).SelectMany(cluster => cluster.Purchases)],
            MoveLimit = MoveLimitOf(steps, problem.Book.Options),
            Kept = [.. solution.Kept.Where(node => !node.IsForSale).Select(Kept)],
            Warnings =
            [
                .. fleet.Warnings, .. PlanWarnings.Of(problem.Book), .. PurchaseWarnings.Of(problem.Book),
                .. OutcomeWarnings.Of(solution), .. margins.Warnings(),
            ],
            Margins = margins.Margins(),
            Sizes = SizeReport.Of(problem, solution),
        };
    }

    private static ReleasedNode ReleaseOf(Problem problem, Node node) =>
        new(node.Cluster.Name, node.Name, problem.PriceOf(node), problem.PriceSourceOf(node))
        {
            WaitsFor = node.Pods.FindAll(pod => pod.IsAwaited) is [_, ..] jobs ? jobs.ConvertAll(pod => pod.ToString()) : null,
        };

    /// <summary>Siblings that look alike may still differ in what they prefer or in the room that they would need again.</summary>
    private static void KeepSiblingsInZone(Problem problem, Solution solution)
    {
        var (timeline, kept) = (new Timeline(solution.Timeline), solution.Kept.ToHashSet());
        SiblingTargets.KeepInZone(problem.Book, timeline);
        if (!solution.IsBetterThan(new Solution(problem, timeline, kept.Contains))
            && !problem.Book.Spare.Lost(timeline, kept.Contains, problem.Book.Options.Spare).Any())
        {
            timeline.Movers.ToList().ForEach(pod => solution.Timeline.Move(pod, timeline.TargetOf(pod), timeline.SlotOf(pod)));
        }
    }

    /// <summary>Leaves repairs a quarter more moves, and at least ten, for the pods that arrive before the run.</summary>
    private static int? MoveLimitOf(PlanSteps steps, PlanningOptions options)
    {
        var moves = steps.Slots.Sum(slot => slot.Moves.Count);
        var limit = Math.Min(moves + Math.Max(10, moves / 4), options.MaxMoves ?? int.MaxValue);
        return options.NoRepair || steps.Release.Count == 0 ? null : limit;
    }

    /// <summary>Drops the noise that adding up prices leaves in the last digits.</summary>
    private static double Tidy(double cost) => Math.Round(cost, 9);
}
