using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Mapping;
using Restow.Simulator;
using Restow.Tables;

namespace Restow.Benchmarks.Fleets;

/// <summary>A paper fleet as Kubernetes objects, so that Restow's solvers get it the way they get a user's cluster.</summary>
internal sealed class KubernetesFleet
{
    private readonly ClusterBuilder _cluster = new("fleet");
    private readonly Dictionary<string, int> _nodeIds = [];
    private readonly Dictionary<(string Namespace, string Name), int> _podIds = [];
    private readonly List<RegionLatency> _latencies;

    public KubernetesFleet(PaperFleet fleet)
    {
        foreach (var node in fleet.NodeIds)
        {
            _cluster.Node(NodeName(node), fleet.PriceOf(node), cpu: PaperFleet.NodeMillicores / 1000.0, inRegion: $"r{fleet.Regions[node]}");
            _nodeIds[NodeName(node)] = node;
        }

        var boundsFrom = fleet.Bounds.ToLookup(bound => bound.From, bound => $"{ServiceName(bound.To)}={bound.Milliseconds}ms");
        foreach (var (id, pod) in fleet.Pods.Index())
        {
            var options = new WorkloadOptions
            {
                Namespace = $"app-{id / PaperFleet.ServicesPerApplication}",
                Cpu = pod.Millicores / 1000.0,
                MemoryMi = pod.MemoryMi,
                MaxLatency = boundsFrom.Contains(id) ? string.Join(',', boundsFrom[id]) : null,
            };
            _podIds[(options.Namespace, _cluster.Deployment(ServiceName(id), [NodeName(pod.Home)], options)[0])] = id;
        }

        var regions = fleet.Regions.Distinct().ToList();
        _latencies = [.. from one in regions from other in regions where one < other select new RegionLatency($"r{one}", $"r{other}", PaperFleet.MillisecondsBetweenRegions)];
    }

    public ClusterBuilder Cluster => _cluster;

    public FleetFacts ToFacts()
    {
        var mapper = new FactMapper();
        var cluster = new ClusterFacts(_cluster.Name, [.. _cluster.Objects().Select(entry => mapper.Map(entry.Kind, entry.Item)).OfType<Fact>()]);
        return FleetPricing.Apply(new FleetFacts([cluster], DateTimeOffset.UtcNow) { Latencies = _latencies }, userPrices: null);
    }

    public Schedule ToSchedule(Plan plan) =>
        new([.. plan.Slots.Select(slot => slot.Moves.Select(move => new Step(_podIds[(move.Namespace, move.Pod)], _nodeIds[move.To.Node])).ToList())]);

    /// <summary>Writes a folder that <c>restow plan</c> reads.</summary>
    public void Write(string folder)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, $"{_cluster.Name}.json"), _cluster.ToJson());
        File.WriteAllLines(Path.Combine(folder, "latency.csv"), ["from,to,ms", .. _latencies.Select(latency => $"{latency.From},{latency.To},{latency.Milliseconds}")]);
    }

    private static string NodeName(int node) => $"node-{node}";

    private static string ServiceName(int pod) => $"svc-{pod % PaperFleet.ServicesPerApplication}";
}
