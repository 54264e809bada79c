using System.Globalization;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Simulator;

namespace Restow.Planning.Tests.Generators;

/// <summary>A small fleet, as manifests, in which every rule of a plan may appear. One seed always gives the same fleet.</summary>
internal sealed class RandomFleet
{
    private static readonly string[] Regions = ["north", "south", "west"];

    public RandomFleet(int seed)
    {
        var random = new Random(seed);
        var clusters = Enumerable.Range(0, random.Next(1, 4)).Select(index => new RandomCluster($"c{index}", Regions, random)).ToList();
        var earlier = new List<RandomWorkload>();
        for (var count = random.Next(4, 9) * clusters.Count; earlier.Count < count;)
        {
            var workload = new RandomWorkload($"app{earlier.Count}", random.Pick(clusters), random);
            workload.AddTo(clusters, earlier);
            earlier.Add(workload);
        }

        clusters.ForEach(cluster => cluster.AddQuotas());
        Clusters = [.. clusters.Select(cluster => cluster.Builder)];
        Latencies = [.. from first in Regions from second in Regions where first != second && random.Chance(0.7) select new RegionLatency(first, second, random.Next(5, 80))];
        Options = new()
        {
            Seed = seed,
            WorkLimit = 100_000,
            TimeLimitSeconds = 120,
            AllowCollapse = random.Chance(0.2),
            Headroom = random.Chance(0.2) ? 10 : 0,
            MaxMoves = random.Chance(0.15) ? random.Next(1, 8) : null,
            MaxSlots = random.Chance(0.15) ? random.Next(1, 3) : null,
        };
    }

    public IReadOnlyList<ClusterBuilder> Clusters { get; }

    public IReadOnlyList<RegionLatency> Latencies { get; }

    public PlanningOptions Options { get; }

    /// <summary>For a longer hunt, RESTOW_FLEET_FACTOR multiplies the number of fleets.</summary>
    public static IEnumerable<int> Seeds(int count) =>
        Enumerable.Range(1, count * (int.TryParse(Environment.GetEnvironmentVariable("RESTOW_FLEET_FACTOR"), out var factor) ? factor : 1));

    public FleetFacts Facts() => Fleets.Of(Clusters, Latencies);

    public string LatencyCsv() =>
        "from,to,ms\nnorth,north,0\n" + string.Concat(Latencies.Select(latency => string.Create(CultureInfo.InvariantCulture, $"{latency.From},{latency.To},{latency.Milliseconds}\n")));

    /// <summary><see cref="Options"/> as flags.</summary>
    public IEnumerable<string> Flags()
    {
        (string Flag, IFormattable? Value)[] flags =
        [
            ("--seed", Options.Seed), ("--work-limit", Options.WorkLimit), ("--time-limit", Options.TimeLimitSeconds),
            ("--headroom", Options.Headroom), ("--max-moves", Options.MaxMoves), ("--max-slots", Options.MaxSlots),
        ];
        return flags.Where(each => each.Value is not null)
            .SelectMany(each => new[] { each.Flag, each.Value!.ToString(null, CultureInfo.InvariantCulture) })
            .Concat(Options.AllowCollapse ? ["--allow-collapse"] : []);
    }
}
