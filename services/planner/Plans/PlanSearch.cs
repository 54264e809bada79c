using Microsoft.EntityFrameworkCore;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Planner.Fleet;
using Restow.Planner.Policies;
using Restow.Store;

namespace Restow.Planner.Plans;

/// <summary>Runs searches on the live fleet.</summary>
internal sealed class PlanSearch(Database database, FleetView fleet, FleetTables tables, TimeProvider time)
{
    // After this long, a cluster that no plan has seen counts as shut down.
    private static readonly TimeSpan ClusterMemory = TimeSpan.FromDays(7);

    /// <param name="policy">Holds in place whatever it does not let move.</param>
    /// <exception cref="InputException">No cluster is reporting, or the solver refuses.</exception>
    public async Task<(FleetFacts Facts, T Found)> RunAsync<T>(Policy? policy, Func<FleetFacts, T> search, CancellationToken cancellation)
    {
        var earlier = await EarlierClustersAsync(cancellation);
        var live = tables.PricedWithCatalogs(tables.Combine(fleet.Clusters(), time.GetUtcNow(), earlier));
        if (!live.Clusters.Any(cluster => !cluster.IsSilent && policy?.Scope.HasCluster(cluster.Name) != false))
        {
            var scope = policy is null ? "" : " in the policy's scope";
            throw new InputException($"No cluster{scope} is reporting. Start an agent, and check that it reaches the broker.");
        }

        var facts = policy is null
            ? live
            : await database.ReadAsync(db => PolicyHolds.ApplyAsync(db, live, policy, ownPlan: null, cancellation));

        // On a thread of its own: the pool's threads serve the API and the repairs of running plans.
        var found = await Task.Factory.StartNew(() => search(facts), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        // A search that is cut short gives its best so far, which must not pass for its result.
        cancellation.ThrowIfCancellationRequested();
        return (facts, found);
    }

    private async Task<IEnumerable<string>> EarlierClustersAsync(CancellationToken cancellation)
    {
        var since = time.GetUtcNow() - ClusterMemory;
        var byPlan = await database.ReadAsync(db =>
            db.Plans.Where(plan => plan.CreatedAt > since).Select(plan => plan.Clusters).ToListAsync(cancellation));
        return byPlan.SelectMany(clusters => clusters);
    }
}
