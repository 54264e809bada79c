using Microsoft.EntityFrameworkCore;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Planner.Policies;
using Restow.Policies;
using Restow.Rules.Runs;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Reviews;

/// <summary>What a running plan may still do. Since its approval a scope may have shrunk, or a limit have been lowered.</summary>
internal static class ApprovedTerms
{
    public static async Task<(FleetFacts Facts, RunTerms Terms)> ApplyAsync(RestowDb db, PlanRecord plan, RunProgress run, FleetFacts live, CancellationToken cancellation)
    {
        var policies = await db.Policies.OrderBy(record => record.Name).Select(record => record.Policy).ToListAsync(cancellation);
        var own = policies.Find(policy => policy.Name == plan.Policy);
        var automatic = plan.Decision?.Actor.StartsWith(AuditEntry.PolicyActor, StringComparison.Ordinal) == true ? own?.Approval.Automatic : null;
        var purchases = plan.Plan!.Buy;
        var terms = new RunTerms(plan.Id, plan.Options)
        {
            MoveLimit = plan.Plan.MoveLimit,
            IsInScope = ScopeOf(plan, policies, automatic),
            Purchases = purchases.Count == 0 ? [] : [.. purchases.Zip(await db.PurchasesOfAsync(plan.Id, cancellation))],
        };
        if (own is null)
        {
            return (WithPlannedPrices(live, plan), terms);
        }

        int?[] limits = [terms.MoveLimit, own.Planning.MaxMoves, automatic?.MaxMoves, await MovesLeftTodayAsync(db, own, run, live.Now, cancellation)];
        return (WithPlannedPrices(await PolicyHolds.ApplyAsync(db, live, own, plan.Id, cancellation), plan), terms with
        {
            Options = plan.Options with
            {
                AllowRestarts = plan.Options.AllowRestarts && own.Planning.AllowRestarts,
                WaitForJobsSeconds = own.Planning.WaitForJobsSeconds is null ? null : plan.Options.WaitForJobsSeconds,
                Buy = plan.Options.Buy && own.Planning.Buy && automatic?.AllowPurchases != false,
                MaxPurchases = own.Planning.MaxPurchases,
                MaxPurchaseCost = own.Planning.MaxPurchaseCost,
                Schedulers = plan.Options.Schedulers?.Intersect(own.Planning.Schedulers ?? []).ToList(),
            },
            MaxRestarts = own.Planning.MaxRestarts ?? int.MaxValue,
            MoveLimit = terms.Repairs && !own.Planning.NoRepair ? limits.Min() : null,
        });
    }

    /// <summary>A repair may reach into a namespace only if no policy would then have a say that had none in the approval.</summary>
    private static Func<string, bool> ScopeOf(PlanRecord plan, List<Policy> policies, AutomaticApproval? automatic)
    {
        var summary = plan.Summary!;
        var consulted = PolicyScopes.Governing(policies, plan.Policy, summary);
        return space => (automatic is not { Namespaces.Count: > 0 } || automatic.Namespaces.Contains(space))
            && PolicyScopes.Governing(policies, plan.Policy, summary with { Namespaces = [space] }).TrueForAll(consulted.Contains);
    }

    /// <summary>For the whole run, so with the moves that it has made itself.</summary>
    private static async Task<int?> MovesLeftTodayAsync(RestowDb db, Policy policy, RunProgress run, DateTimeOffset now, CancellationToken cancellation) =>
        policy.Limits.MaxMovesPerDay is { } limit
            ? limit - (await MoveHistory.MovesTodayAsync(db, policy.Name, now, cancellation)).Count + run.Moves.Count(move => move.State == MoveState.Moved)
            : null;

    /// <summary>Nodes are worked on, and given back, by the prices that the approver saw.</summary>
    private static FleetFacts WithPlannedPrices(FleetFacts live, PlanRecord plan)
    {
        var prices = plan.Plan!.Release.ToLookup(node => node.Cluster);
        return live with
        {
            Clusters = [.. live.Clusters.Select(cluster => cluster with
            {
                Prices = prices[cluster.Name].ToDictionary(node => node.Node, node => new NodePrice(node.HourlyPrice, node.PriceSource)),
            })],
        };
    }
}
