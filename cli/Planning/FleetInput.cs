using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Dumps;
using Restow.Tables;
using Restow.Tables.Catalogs;

namespace Restow.Cli.Planning;

/// <summary>
/// Completes clusters with their prices, latencies and catalogs. A flag replaces the tables that lie in the dump's folders.
/// </summary>
internal sealed class FleetInput(string? pricesPath, string? latencyPath, string? catalogPath = null)
{
    // Read at once, so that a mistake in a table does not wait for a large dump or a slow cluster.
    private readonly PriceTable? _prices = pricesPath is null ? null : PriceTable.Read(pricesPath);
    private readonly IReadOnlyList<RegionLatency>? _latencies = latencyPath is null ? null : LatencyTable.Read(latencyPath);
    private readonly IReadOnlyList<MachineType>? _catalog = catalogPath is null ? null : CatalogFile.Read(catalogPath);

    /// <param name="buys">If not, a catalog in a dump's folder serves only to say what buying would add, and may be unreadable.</param>
    public FleetFacts Complete(Dump dump, DateTimeOffset now, bool buys = false)
    {
        List<PlanWarning> warnings = [.. dump.Warnings];
        var latencies = _latencies ?? [.. TablesIn(dump, "latency.csv").Values.SelectMany(LatencyTable.Read)];
        var pricesOf = _prices is null ? ByCluster(dump, "prices.csv", PriceTable.Read) : _ => _prices;
        var catalogOf = _catalog is null ? ByCluster(dump, "catalog.csv", ReadCatalog) : _ => _catalog;
        var fleet = LatencyTable.Apply(new FleetFacts(dump.Clusters, now) { Warnings = warnings }, latencies);
        return FleetPricing.ApplyByCluster(fleet, pricesOf, catalogOf);

        IReadOnlyList<MachineType> ReadCatalog(string path)
        {
            try
            {
                return CatalogFile.Read(path);
            }
            catch (InputException fault) when (!buys)
            {
                warnings.Add(new("BadCatalog", $"What buying would add is not known. {fault.Message}."));
                return [];
            }
        }
    }

    /// <summary>A cluster takes its own folder's table, or else the first that was found.</summary>
    private static Func<string, T?> ByCluster<T>(Dump dump, string name, Func<string, T> read)
        where T : class
    {
        var byFolder = TablesIn(dump, name).ToDictionary(table => table.Key, table => read(table.Value));
        return cluster => byFolder.GetValueOrDefault(dump.Folders.GetValueOrDefault(cluster, "")) ?? byFolder.Values.FirstOrDefault();
    }

    /// <summary>Each file of this name, by its folder.</summary>
    private static Dictionary<string, string> TablesIn(Dump dump, string name)
    {
        var anyCase = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        return dump.Folders.Values.Distinct()
            .SelectMany(folder => Directory.GetFiles(folder, name, anyCase).Order(StringComparer.Ordinal).TakeLast(1), KeyValuePair.Create)
            .ToDictionary();
    }
}
