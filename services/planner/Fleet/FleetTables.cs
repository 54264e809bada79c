using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Tables;
using Restow.Tables.Catalogs;

namespace Restow.Planner.Fleet;

/// <summary>The user's price, latency and catalog files, read once at the start so that a bad one stops it.</summary>
internal sealed class FleetTables(PlannerSettings settings)
{
    private readonly PriceTable? _prices = settings.PricesFile is { } prices ? PriceTable.Read(prices) : null;
    private readonly IReadOnlyList<MachineType>? _catalog = settings.CatalogFile is { } catalog ? CatalogFile.Read(catalog) : null;
    private readonly IReadOnlyList<RegionLatency> _latencies = settings.LatencyFile is { } latency ? LatencyTable.Read(latency) : [];

    /// <summary>The fleet as the rules see it. A silent cluster stays in, since latency bounds cross clusters.</summary>
    /// <param name="earlier">Clusters that earlier plans were made from, which a restarted planner may not hear.</param>
    public FleetFacts Combine(IReadOnlyList<ClusterState> clusters, DateTimeOffset now, IEnumerable<string>? earlier = null)
    {
        var heard = clusters.Where(cluster => cluster.CurrentAt is not null)
            .Select(cluster => cluster.Facts with { IsSilent = !cluster.IsFresh })
            .ToList();

        // The setting names the whole fleet, so it is also the way to forget a cluster that has been shut down.
        var expected = settings.Clusters.Count > 0 ? settings.Clusters : earlier ?? [];
        var unknown = expected.Union(clusters.Select(cluster => cluster.Facts.Name))
            .Except(heard.Select(cluster => cluster.Name))
            .Order(StringComparer.Ordinal)
            .ToList();
        var fleet = new FleetFacts(heard, now)
        {
            UnknownClusters = unknown,
            Warnings = [.. heard.Where(cluster => cluster.IsSilent).Select(Silent), .. unknown.Select(Unknown)],
        };
        return LatencyTable.Apply(fleet, _latencies);
    }

    /// <summary>With nothing for sale. Working that out prices hundreds of types in each cluster, and only a search needs it.</summary>
    public FleetFacts Priced(FleetFacts fleet) => FleetPricing.Apply(fleet, _prices, catalog: []);

    public FleetFacts PricedWithCatalogs(FleetFacts fleet) => FleetPricing.Apply(fleet, _prices, _catalog);

    private static PlanWarning Silent(ClusterFacts cluster) => new(
        "SilentCluster",
        $"{cluster.Name} is left out, because its agent is silent. Latency bounds still hold to where its pods last were.");

    private static PlanWarning Unknown(string cluster) => new(
        "SilentCluster",
        $"{cluster} is left out, because its agent is silent. Its latency bounds are not known, so no pod changes region.");
}
