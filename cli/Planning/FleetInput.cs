using Restow.Contracts.Facts;
using Restow.Kubernetes.Dumps;
using Restow.Tables;

namespace Restow.Cli.Planning;

/// <summary>Completes clusters with their prices and latencies. A flag replaces the tables that lie in the dump's folders.</summary>
internal sealed class FleetInput(string? pricesPath, string? latencyPath)
{
    // Read at once, so that a mistake in a table does not wait for a large dump or a slow cluster.
    private readonly PriceTable? _prices = pricesPath is null ? null : PriceTable.Read(pricesPath);
    private readonly IReadOnlyList<RegionLatency>? _latencies = latencyPath is null ? null : LatencyTable.Read(latencyPath);

    public FleetFacts Complete(Dump dump, DateTimeOffset now)
    {
        var latencies = _latencies ?? [.. TablesIn(dump, "latency.csv").Values.SelectMany(LatencyTable.Read)];
        var fleet = LatencyTable.Apply(new FleetFacts(dump.Clusters, now) { Warnings = dump.Warnings }, latencies);
        if (_prices is not null)
        {
            return FleetPricing.Apply(fleet, _prices);
        }

        // A cluster takes its own folder's prices, or else the first that were found.
        var byFolder = TablesIn(dump, "prices.csv").ToDictionary(table => table.Key, table => PriceTable.Read(table.Value));
        return FleetPricing.ApplyByCluster(fleet, cluster => byFolder.GetValueOrDefault(dump.Folders.GetValueOrDefault(cluster, "")) ?? byFolder.Values.FirstOrDefault());
    }

    /// <summary>Each file of this name, by its folder.</summary>
    private static Dictionary<string, string> TablesIn(Dump dump, string name) => dump.Folders.Values.Distinct()
        .SelectMany(folder => Directory.GetFiles(folder, name, new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive }).Order(StringComparer.Ordinal).TakeLast(1), KeyValuePair.Create)
        .ToDictionary();
}
