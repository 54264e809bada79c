using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Purchases;
using Restow.Rules.Relations;
using Restow.Solvers.Bounds;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Buying;

/// <summary>
/// Plans with purchases, on three views of the fleet. One with a node for each offering gives the bound. One with a
/// shortlist of nodes is searched. One with only the nodes that are bought is what the plan is verified on.
/// </summary>
internal sealed class PurchaseSearch(FleetFacts fleet, PlanningOptions options, double alpha)
{
    /// <summary>
    /// The search gets the whole budget, however long the views took to build. On a large fleet a short one would be gone.
    /// </summary>
    public bool IsPreparationFree { get; init; }

    /// <summary>No search is made if the bound shows that no plan costs less than this.</summary>
    public double CostToBeat { get; init; } = double.PositiveInfinity;

    /// <summary>Null if nothing of use is for sale, or the plan does not hold once the nodes that it leaves unbought are gone.</summary>
    /// <param name="without">The same fleet with nothing for sale.</param>
    /// <param name="lowerBound">On the cost of any plan, with any purchases. Null if nothing is for sale.</param>
    public Outcome? Run(Fleet without, ISolver solver, Budget budget, out double? lowerBound)
    {
        lowerBound = null;
        if (Market.Of(without, options) is not [_, ..] offerings)
        {
            return null;
        }

        var market = new Problem(BookWith(NewNodes.Named(offerings, fleet))) { IsMarket = true }.WithAlpha(alpha);
        var bounds = new LowerBounds(market, budget.Share(0.08));
        lowerBound = bounds.Cost;
        if (bounds.Cost >= CostToBeat)
        {
            return null;
        }

        var shortlist = new Shortlist(market, bounds);
        var problem = ProblemOf(shortlist);
        var own = new LowerBounds(problem, budget.Share(shortlist.IsComplete ? 0.1 : 0));
        var result = solver.Solve(problem, own, IsPreparationFree ? budget.Anew() : budget);
        var isProven = result.Optimal && shortlist.IsComplete && !AddsSpreadDomains(problem);

        var chosen = result.Solution.Bought.Select(node => node.Purchase!)
            .OrderBy(purchase => purchase.Cluster, StringComparer.Ordinal)
            .ThenByDescending(purchase => purchase.HourlyPrice)
            .ThenBy(purchase => purchase.Description, StringComparer.Ordinal)
            .ToList();
        var bought = NewNodes.Named(chosen, fleet);
        var final = new Problem(BookWith(bought)).WithAlpha(alpha);
        var solution = result.Solution.In(final, chosen.Zip(bought).ToDictionary(pair => pair.First.Ref, pair => pair.Second.Ref));
        return Verifier.Check(final.Book, solution.ToSteps()) is []
            ? new(
                fleet.With(bought), final, result with { Solution = solution, Optimal = isProven || bounds.Proves(solution) }, bounds.Cost)
            : null;
    }

    /// <summary>
    /// A spread over hosts counts each node for sale as an empty domain, so the search sees a rule that is not quite the real
    /// one.
    /// </summary>
    private static bool AddsSpreadDomains(Problem problem) => problem.Book.Rules.OfType<SpreadRule>().Any(rule => problem.ForSale
        .Select(node => rule.Topology[node.Index])
        .Except(problem.Fleet.Nodes.Where(node => !node.IsForSale).Select(node => rule.Topology[node.Index]).Append(Topology.None))
        .Any());

    private RuleBook BookWith(IEnumerable<Purchase> purchases) => new(fleet.With(purchases), options);

    private Problem ProblemOf(Shortlist shortlist)
    {
        var copies = shortlist.Entries.SelectMany(entry => Enumerable.Range(0, entry.Count), (entry, copy) => (entry.Offering, IsLikely: copy < entry.Likely)).ToList();
        var named = NewNodes.Named(copies.Select(copy => copy.Offering), fleet);
        var likely = named.Where((_, index) => copies[index].IsLikely).Select(purchase => purchase.Ref).ToHashSet();
        return new Problem(BookWith(named)) { LikelyPurchases = likely }.WithAlpha(alpha);
    }
}
