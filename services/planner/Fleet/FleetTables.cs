using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Tables;

namespace Restow.Planner.Fleet;

/// <summary>The user's price and latency files, read once at the start so that a bad one stops it.</summary>
internal sealed class FleetTables(PlannerSettings settings)
{
    private readonly PriceTable? _prices = settings.PricesFile is { } prices ? PriceTable.Read(prices) : null;
    private readonly IReadOnlyList<RegionLatency> _latencies = settings.LatencyFile is { } latency ? LatencyTable.Read(latency) : [];

    /// <summary>The fresh clusters, with a warning for each silent one.</summary>
    public FleetFacts Combine(IReadOnlyList<ClusterState> clusters, DateTimeOffset now) =>
        LatencyTable.Apply(new FleetFacts([.. clusters.Where(cluster => cluster.IsFresh).Select(cluster => cluster.Facts)], now)
        {
            Warnings = [.. clusters.Where(cluster => !cluster.IsFresh).Select(cluster => new PlanWarning("SilentCluster", $"{cluster.Facts.Name} is left out, because its agent is silent."))],
        }, _latencies);

    public FleetFacts Priced(FleetFacts fleet) => FleetPricing.Apply(fleet, _prices);
}
