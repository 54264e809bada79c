using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Solvers.Margins;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Buying;

/// <summary>Says what buying would add to a plan that may buy nothing, from a short search whose plan is verified.</summary>
internal sealed class PurchaseOffer(FleetFacts fleet, Problem without)
{
    private const double TotalShare = 0.12;

    private readonly PlanningOptions _options = without.Book.Options with { Buy = true };

    private readonly bool _mayPay = without.Book.Options is { Buy: false, Solver: not SolverKind.Heuristic, MaxPurchases: not 0 }
        && without.Billed.Any(node => without.Book.HoldOn(node) is null && node.Pods.TrueForAll(pod => pod.CanMove || !pod.HoldsNode))
        && fleet.Clusters.Any(cluster => cluster.Catalog.Count > 0);

    /// <summary>Of the time limit.</summary>
    public double Share => _mayPay ? TotalShare : 0;

    public Plan AddTo(Plan plan, CancellationToken cancellation)
    {
        if (!_mayPay || cancellation.IsCancellationRequested)
        {
            return plan;
        }

        // An agent that cannot buy yet is one setting away from it.
        var advised = fleet with
        {
            Clusters = [.. fleet.Clusters.Select(cluster => cluster.ProvisionMode == ProvisionModes.None ? cluster with { ProvisionMode = null } : cluster)],
        };
        var budget = new Budget(_options, cancellation).Share(TotalShare);
        var search = new PurchaseSearch(advised, _options, without.Alpha) { IsPreparationFree = true };
        var found = search.Run(new(advised), new SpareSolver(new AutoSolver()), budget, out _);
        if (found?.Result.Solution is not { Bought.Length: > 0 } better || Math.Round(plan.Cost.After - better.Cost, 9) is not (> 0 and var saving))
        {
            return plan;
        }

        var offer = new Offer(OfferKind.Buy, saving, Workloads: []) { Buys = PurchaseWording.ByType(better.Bought.Select(node => node.Purchase!)) };
        return plan with { Offers = [.. plan.Offers.Append(offer).OrderByDescending(each => each.Saving)] };
    }
}
