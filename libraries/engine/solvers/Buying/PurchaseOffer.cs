using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Solvers.Bounds;
using Restow.Solvers.Margins;
using Restow.Solvers.Problems;
using Restow.Solvers.Search;

namespace Restow.Solvers.Buying;

/// <summary>Says what buying would add to a plan that may buy nothing, from a short search whose plan is verified.</summary>
internal sealed class PurchaseOffer(Solution plain) : ISolver
{
    /// <summary>Of the time limit. It comes on top, so that the plan itself is no worse for what is on sale.</summary>
    private const double LeastShare = 0.1;
    private const double MostShare = 0.5;

    /// <summary>A large fleet needs seconds before a new start catches up with the plan.</summary>
    private const double PodsForWholeLimit = 20_000;

    public static Plan AddTo(Plan plan, Outcome outcome, CancellationToken cancellation)
    {
        var (fleet, without) = (outcome.Facts, outcome.Problem);
        var mayPay = without.Book.Options is { Buy: false, Solver: not SolverKind.Heuristic, MaxPurchases: not 0 }
            && without.Billed.Any(node => without.Book.HoldOn(node) is null && node.Pods.TrueForAll(pod => pod.CanMove || !pod.HoldsNode))
            && fleet.Clusters.Any(cluster => cluster.Catalog.Count > 0);
        if (!mayPay || cancellation.IsCancellationRequested)
        {
            return plan;
        }

        // An agent that cannot buy yet is one setting away from it.
        ClusterFacts Advised(ClusterFacts cluster) =>
            cluster.ProvisionMode == ProvisionModes.None ? cluster with { ProvisionMode = null } : cluster;
        var advised = fleet with { Clusters = [.. fleet.Clusters.Select(Advised)] };
        var options = without.Book.Options with { Buy = true };
        var search = new PurchaseSearch(advised, options, without.Alpha) { IsPreparationFree = true, CostToBeat = plan.Cost.After };
        var budget = new Budget(options, cancellation).Share(Math.Clamp(without.Movable.Length / PodsForWholeLimit, LeastShare, MostShare));
        var found = search.Run(new Fleet(advised), new PurchaseOffer(outcome.Result.Solution), budget, out _);
        if (found?.Result.Solution is not { Bought.Length: > 0 } better
            || Math.Round(plan.Cost.After - better.Cost, 9) is not (> 0 and var saving))
        {
            return plan;
        }

        var offer =
            new Offer(OfferKind.Buy, saving, Workloads: []) { Buys = PurchaseWording.ByType(better.Bought.Select(node => node.Purchase!)) };
        return plan with { Offers = [.. plan.Offers.Append(offer).OrderByDescending(each => each.Saving)] };
    }

    /// <summary>Going on from the plan finds single swaps. Where the linear program buys, a new start finds more.</summary>
    public SolverResult Solve(Problem problem, LowerBounds bounds, Budget budget)
    {
        var fresh = problem.LikelyPurchases.Count > 0
            ? new SpareSolver(new AutoSolver()).Solve(problem, bounds, budget.Share(0.7)).Solution
            : null;
        var search = new LocalSearch(
            problem, bounds, budget, plain.In(problem).OrBetter(fresh), problem.Book.Options.Spare != SpareRoom.None)
        {
            IsDrained = true,
        };
        search.Run(budget);
        return new(search.Best, Optimal: false);
    }
}
