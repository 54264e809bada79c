using System.Globalization;
using Restow.Contracts.Facts;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Tables.Catalogs;
using Restow.Tables.Prices;

namespace Restow.Benchmarks.Fleets;

/// <summary>
/// One cluster as a team might run it on EKS: mixed instance types at list price in three zones, DaemonSets, and Deployments
/// of all sizes, most with a rule that keeps their replicas apart. The shares are a guess, and not a measurement.
/// </summary>
internal sealed class ProductionFleet
{
    private const string Region = "us-east-1";
    private const double Load = 0.5;
    private const int WorkloadsInNamespace = 10;

    private static readonly string[] Running =
        ["m5.xlarge", "m5.2xlarge", "m6i.2xlarge", "m5.4xlarge", "c5.2xlarge", "c6i.2xlarge", "r5.xlarge", "r6i.2xlarge"];
    private static readonly string[] Families = ["c5", "c6a", "c6i", "m5", "m6a", "m6i", "r5", "r6a", "r6i"];
    private static readonly string[] Sizes = ["large", "xlarge", "2xlarge", "4xlarge", "8xlarge"];

    private static readonly (string Name, double Cpu, int MemoryMi)[] DaemonSets =
        [("aws-node", 0.05, 80), ("kube-proxy", 0.1, 64), ("log-shipper", 0.1, 200), ("node-exporter", 0.05, 64)];

    // Each value stands as often as it should be drawn.
    private static readonly int[] Replicas = [1, 1, 1, 1, 2, 2, 2, 3, 3, 4, 6, 9, 18];
    private static readonly int[] Millicores = [50, 100, 100, 100, 200, 250, 250, 500, 500, 750, 1000, 1500];
    private static readonly int[] GiBForACore = [1, 2, 2, 2, 4, 4, 8];
    private static readonly Apart[] Rules =
    [
        Apart.No, Apart.No, Apart.No, Apart.Zones, Apart.Zones, Apart.ZonesIfPossible,
        Apart.HostsIfPossible, Apart.HostsIfPossible, Apart.Hosts,
    ];

    private readonly ClusterBuilder _cluster = new("production", Region);
    private readonly List<Machine> _machines = [];
    private readonly Random _random;

    public ProductionFleet(int nodes, int seed)
    {
        _random = new Random(seed);
        for (var number = 0; number < nodes; number++)
        {
            AddNode($"node-{number}", Any(Running), $"{Region}{"abc"[number % 3]}");
        }

        foreach (var (name, cpu, memory) in DaemonSets)
        {
            _cluster.DaemonSet(name, new() { Namespace = "kube-system", Cpu = cpu, MemoryMi = memory });
            _machines.ForEach(machine => machine.Take((long)(cpu * 1000), memory));
        }

        // The limit only ends a fleet whose memory or pod slots run out first.
        for (var number = 0; _machines.Average(machine => machine.CpuShare) < Load && number < 100 * nodes; number++)
        {
            AddDeployment($"app-{number}", $"team-{number / WorkloadsInNamespace}");
        }
    }

    private enum Apart
    {
        No,
        Zones,
        ZonesIfPossible,
        Hosts,
        HostsIfPossible,
    }

    /// <summary>Writes a folder that <c>restow plan</c> reads.</summary>
    public void Write(string folder)
    {
        var rows =
            from family in Families
            from size in Sizes
            let type = $"{family}.{size}"
            where InstanceSizes.Find(type) is not null
            let room = RoomOf(type)
            select string.Create(
                CultureInfo.InvariantCulture,
                $"{Region},{type},{ListPrices.FindType(Region, type)},{room[ResourceNames.Cpu]}m,{room[ResourceNames.Memory] >> 20}Mi,{room[ResourceNames.Pods]}");
        Directory.CreateDirectory(folder);
        File.WriteAllText(Path.Combine(folder, $"{_cluster.Name}.json"), _cluster.ToJson());
        File.WriteAllLines(Path.Combine(folder, "catalog.csv"), rows.Prepend("region,instance_type,hourly_price,cpu,memory,pods"));
    }

    private static Dictionary<string, long> RoomOf(string type) => RoomEstimate.Of("aws", InstanceSizes.Find(type)!.Capacity);

    private static string? SpecOf(Apart rule, string app)
    {
        var selector = $$$"""
            "labelSelector":{"matchLabels":{"app":"{{{app}}}"}}
            """;
        var term = $$"""{"topologyKey":"{{WellKnownLabels.Hostname}}",{{selector}}}""";
        string Spread(string otherwise) =>
            $$"""{"topologySpreadConstraints":[{"maxSkew":1,"topologyKey":"{{WellKnownLabels.Zone}}","whenUnsatisfiable":"{{otherwise}}",{{selector}}}]}""";
        string AntiAffinity(string strength, string entry) =>
            $$$$"""{"affinity":{"podAntiAffinity":{"{{{{strength}}}}DuringSchedulingIgnoredDuringExecution":[{{{{entry}}}}]}}}""";
        return rule switch
        {
            Apart.Zones => Spread("DoNotSchedule"),
            Apart.ZonesIfPossible => Spread("ScheduleAnyway"),
            Apart.Hosts => AntiAffinity("required", term),
            Apart.HostsIfPossible => AntiAffinity("preferred", $$"""{"weight":100,"podAffinityTerm":{{term}}}"""),
            _ => null,
        };
    }

    private T Any<T>(T[] values) => values[_random.Next(values.Length)];

    private void AddNode(string name, string type, string zone)
    {
        var room = RoomOf(type);
        var node = _cluster.Node(
            name,
            cpu: room[ResourceNames.Cpu] / 1000.0,
            memoryGi: room[ResourceNames.Memory] / (double)(1 << 30), zone: zone, instanceType: type);
        node.Child("status", "allocatable")["pods"] = room[ResourceNames.Pods].ToString(CultureInfo.InvariantCulture);
        _machines.Add(new Machine(name, zone, room));
    }

    /// <summary>Each pod goes to one of the emptiest nodes that its rule allows, as with the default scheduler.</summary>
    private void AddDeployment(string name, string @namespace)
    {
        var (replicas, cpu) = (Any(Replicas), Any(Millicores));
        var memory = Math.Max(64, cpu * Any(GiBForACore));
        var rule =
            replicas == 1 ? Apart.No : Any(Rules) is var drawn && drawn == Apart.Hosts && replicas > 4 ? Apart.HostsIfPossible : drawn;
        List<Machine> homes = [];
        bool Allows(Machine machine) => rule switch
        {
            Apart.Zones or Apart.ZonesIfPossible => machine.Zone == _machines[homes.Count % 3].Zone,
            Apart.Hosts or Apart.HostsIfPossible => !homes.Contains(machine),
            _ => true,
        };

        while (homes.Count < replicas
            && _machines.Where(machine => machine.Fits(cpu, memory) && Allows(machine))
                .MinBy(machine => (homes.Contains(machine), machine.Fullness + (_random.NextDouble() / 5))) is { } home)
        {
            home.Take(cpu, memory);
            homes.Add(home);
        }

        if (homes.Count > 0)
        {
            var options =
                new WorkloadOptions { Namespace = @namespace, Cpu = cpu / 1000.0, MemoryMi = memory, PodSpec = SpecOf(rule, name) };
            _cluster.Deployment(name, homes.ConvertAll(machine => machine.Name), options);
        }

        if (homes.Count > 1 && _random.Next(2) == 0)
        {
            _cluster.Budget(name, """{"maxUnavailable":1}""", @namespace);
        }
    }

    private sealed class Machine(string name, string zone, Dictionary<string, long> room)
    {
        private long _cpu;
        private long _memory;
        private long _pods;

        public string Name => name;

        public string Zone => zone;

        public double CpuShare => (double)_cpu / room[ResourceNames.Cpu];

        public double Fullness => CpuShare + ((double)_memory / room[ResourceNames.Memory]);

        public bool Fits(long cpu, long memoryMi) =>
            _cpu + cpu <= room[ResourceNames.Cpu]
                && _memory + (memoryMi << 20) <= room[ResourceNames.Memory]
                && _pods < room[ResourceNames.Pods];

        public void Take(long cpu, long memoryMi) => (_cpu, _memory, _pods) = (_cpu + cpu, _memory + (memoryMi << 20), _pods + 1);
    }
}
