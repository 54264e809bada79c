using Restow.Contracts.Facts;
using Restow.Kubernetes.Mapping;
using Restow.Simulator;
using Restow.Tables;

namespace Restow.Planning.Tests.Support;

internal static class Fleets
{
    /// <summary>A day after the pods of a <see cref="ClusterBuilder"/> started.</summary>
    private static readonly DateTimeOffset Now = new(2024, 1, 2, 0, 0, 0, TimeSpan.Zero);

    /// <summary>Takes manifests through the mapper and pricing, as a dump or an agent would.</summary>
    public static FleetFacts Of(IEnumerable<ClusterBuilder> clusters, IEnumerable<RegionLatency> latencies) =>
        FleetPricing.Apply(new([.. clusters.Select(FactsOf)], Now) { Latencies = [.. latencies] }, userPrices: null);

    private static ClusterFacts FactsOf(ClusterBuilder cluster)
    {
        var mapper = new FactMapper();
        return new(cluster.Name, [.. cluster.Objects().Select(found => mapper.Map(found.Kind, found.Item)).OfType<Fact>()]);
    }
}
