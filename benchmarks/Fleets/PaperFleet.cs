using System.Security.Cryptography;

namespace Restow.Benchmarks.Fleets;

/// <summary>
/// A fleet in the set-up of Zambianco, Cretti and Siracusa (IEEE TSC 2025). Nodes and pods are numbers.
/// Region r costs r an hour for each node, and every four pods in a row are one application.
/// </summary>
/// <param name="Regions">By node.</param>
internal sealed record PaperFleet(int[] Regions, Service[] Pods, Bound[] Bounds)
{
    /// <summary>The one resource that binds: pods of at most 0.3 GB never fill a node's 32 GiB.</summary>
    public const int NodeMillicores = 8000;
    public const int MillisecondsBetweenRegions = 50;
    public const int ServicesPerApplication = 4;

    public IEnumerable<int> NodeIds => Enumerable.Range(0, Regions.Length);

    public IEnumerable<int> PodIds => Enumerable.Range(0, Pods.Length);

    /// <summary>By pod, the pods that must be in its region.</summary>
    public ILookup<int, int> Partners { get; } =
        Bounds.Where(bound => bound.IsTight).SelectMany(bound => new[] { (bound.From, bound.To), (bound.To, bound.From) }).ToLookup(pair => pair.Item1, pair => pair.Item2);

    public int PriceOf(int node) => Regions[node];

    /// <summary>Pods land on random nodes. Each pair of an application then draws a bound, which is kept if it is met.</summary>
    public static PaperFleet Draw(Scenario scenario, int seed)
    {
        // Random's first numbers rise evenly with its seed, so neighbouring seeds are scattered first.
        var random = new Random(BitConverter.ToInt32(SHA256.HashData(BitConverter.GetBytes(seed))));
        int[] regions = [.. Enumerable.Range(0, scenario.Nodes).Select(node => node * scenario.Regions / scenario.Nodes)];
        var pods = Enumerable.Range(0, 1000).Select(_ => TryScatter(scenario, random)).FirstOrDefault(drawn => drawn is not null)
            ?? throw new InvalidOperationException($"The pods of {scenario.Name} do not fit on its nodes.");
        var bounds =
            from application in Enumerable.Range(0, pods.Length).Chunk(ServicesPerApplication)
            from one in application
            from other in application
            where one < other
            let bound = new Bound(one, other, random.Next(20, 101))
            where !bound.IsTight || regions[pods[one].Home] == regions[pods[other].Home]
            select bound;
        return new PaperFleet(regions, pods, [.. bounds]);
    }

    private static Service[]? TryScatter(Scenario scenario, Random random)
    {
        var draws = Enumerable.Range(0, scenario.Pods).Select(_ => 500 + (2000 * random.NextDouble())).ToList();
        var scale = scenario.Load * scenario.Nodes * NodeMillicores / draws.Sum() ?? 1;
        var taken = new int[scenario.Nodes];
        var pods = new List<Service>();
        foreach (var size in draws.Select(draw => 10 * (int)Math.Round(draw * scale / 10)))
        {
            var open = Enumerable.Range(0, scenario.Nodes).Where(node => taken[node] + size <= NodeMillicores).ToList();
            if (open.Count == 0)
            {
                return null;
            }

            pods.Add(new Service(size, MemoryMi: random.Next(191, 287), Home: open[random.Next(open.Count)]));
            taken[pods[^1].Home] += size;
        }

        return [.. pods];
    }
}

internal sealed record Service(int Millicores, int MemoryMi, int Home);

internal sealed record Bound(int From, int To, int Milliseconds)
{
    /// <summary>It holds only inside one region. Any other bound holds wherever its pods are.</summary>
    public bool IsTight => Milliseconds < PaperFleet.MillisecondsBetweenRegions;
}
