using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Benchmarks;

/// <summary>
/// A simulated cluster whose Deployments follow the time of day and roll out now and then, with an autoscaler that
/// adds a node while a pod is pending and removes empty ones. One seed gives the same demand, whatever else happens.
/// </summary>
internal sealed class ChurningCluster(SimulatedFleet fleet, IReadOnlyList<ChurningCluster.Demand> demands, Random dice) : IAsyncDisposable
{
    public const string Name = "shop";
    public const double NodePrice = 0.384;

    private const int Workloads = 40;
    private const int NodeCores = 8;

    private int _nodesMade;

    public SimulatedFleet Fleet => fleet;

    public SimulatedCluster Cluster => fleet[Name];

    public IEnumerable<KubeObject> Pods => Cluster.Pods.Where(pod => pod.Active);

    /// <summary>No packing fits the pods on fewer.</summary>
    public int FewestNodes => (int)Math.Ceiling(Pods.Sum(CoresOf) / NodeCores);

    public static string WorkloadOf(KubeObject pod) => pod.Labels["app"];

    public static async Task<ChurningCluster> StartAsync(int seed)
    {
        var (dice, builder) = (new Random(seed), new ClusterBuilder(Name));
        List<Demand> demands = [.. Enumerable.Range(0, Workloads).Select(index =>
            new Demand($"app-{index}", Cores: dice.Next(1, 9) / 4.0, Peak: dice.Next(2, 11), PeakHour: dice.Next(11, 20), Swing: index % 4 == 0 ? 0 : 0.4 + (0.4 * dice.NextDouble())))];
        demands.ForEach(demand => builder.Deployment(demand.Name, [], new() { Cpu = demand.Cores }));
        return new(await SimulatedFleet.StartAsync([builder], new() { StartDelay = TimeSpan.Zero, StopDelay = TimeSpan.Zero }), demands, dice);
    }

    /// <param name="hour">From Monday, 00:00.</param>
    public async Task ChurnAsync(int hour)
    {
        foreach (var demand in demands)
        {
            var daylight = (1 + Math.Cos((hour - demand.PeakHour) * Math.PI / 12)) / 2 * (hour >= 5 * 24 ? 0.6 : 1);
            var level = 1 - (demand.Swing * (1 - daylight + (0.2 * (dice.NextDouble() - 0.5))));
            Cluster.Faults.Scale("default", demand.Name, Math.Max(1, (int)Math.Round(demand.Peak * level)));
        }

        await AutoscaleAsync();
        if (hour < 5 * 24 && hour % 24 is >= 9 and < 17)
        {
            Cluster.Faults.StartRollout("default", demands[dice.Next(demands.Count)].Name);
            await AutoscaleAsync();
        }
    }

    public async Task AutoscaleAsync()
    {
        await fleet.WhenIdleAsync();
        while (Pods.Any(pod => pod.NodeName is null))
        {
            Cluster.Faults.Create(new ClusterBuilder(Name).Node($"node-{++_nodesMade}", NodePrice, NodeCores));
            await fleet.WhenIdleAsync();
        }

        foreach (var empty in Cluster.Nodes.Where(node => Cluster.PodsOn(node.Name).Count == 0))
        {
            Cluster.Faults.Delete(Kinds.Node, "", empty.Name);
        }
    }

    /// <summary>As the cluster autoscaler does by default: evicts the pods of each node that is below half use, if they fit on the others.</summary>
    /// <returns>The pods that were evicted.</returns>
    public async Task<List<KubeObject>> DrainAsync()
    {
        List<KubeObject> evicted = [];
        while (Cluster.Nodes.Select(node => node.Name).OrderBy(Used).FirstOrDefault(node => Used(node) < NodeCores / 2.0 && FitsElsewhere(node)) is { } drained)
        {
            var pods = Cluster.PodsOn(drained).OrderByDescending(CoresOf).ToList();
            Cluster.Faults.Patch(Kinds.Node, "", drained, """{"spec":{"unschedulable":true}}""");
            pods.ForEach(pod => Cluster.Faults.Evict(pod.Namespace, pod.Name));
            evicted.AddRange(pods);
            var before = Cluster.Nodes.Count;
            await AutoscaleAsync();
            if (Cluster.Nodes.Count >= before)
            {
                break;
            }
        }

        return evicted;
    }

    public ValueTask DisposeAsync() => fleet.DisposeAsync();

    private double CoresOf(KubeObject pod) => demands.First(demand => demand.Name == WorkloadOf(pod)).Cores;

    private double Used(string node) => Cluster.PodsOn(node).Sum(CoresOf);

    private bool FitsElsewhere(string node)
    {
        var free = Cluster.Nodes.Where(other => other.Name != node).Select(other => NodeCores - Used(other.Name)).Order().ToList();
        foreach (var cores in Cluster.PodsOn(node).Select(CoresOf).OrderDescending())
        {
            if (free.FindIndex(room => room >= cores) is not (>= 0 and var target))
            {
                return false;
            }

            free[target] -= cores;
        }

        return true;
    }

    /// <param name="Swing">The share of its peak replicas that it does without at night.</param>
    internal sealed record Demand(string Name, double Cores, int Peak, int PeakHour, double Swing);
}
