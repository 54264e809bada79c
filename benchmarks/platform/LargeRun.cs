using System.Diagnostics;
using Restow.Simulator;

namespace Restow.Platform.Benchmarks;

/// <summary>How a run's time and memory grow with its moves. Run each size as a process of its own, since peak memory never falls.</summary>
internal static class LargeRun
{
    private const int PodsOnANode = 10;
    private const int Replicas = 2;
    private const int WorkloadsInANamespace = 25;

    public static async Task RunAsync(int moves, TextWriter output)
    {
        var run = await TimedRun.OfAsync(FleetOf(moves), new() { StartDelay = TimeSpan.FromSeconds(1) }, new() { Settle = TimeSpan.Zero }, new() { TimeLimitSeconds = 5 });
        await output.WriteLineAsync("| Moves | Nodes released | Run | Processor | Allocated | Peak memory | Dips |\n|--:|--:|--:|--:|--:|--:|--:|");
        await output.WriteLineAsync(
            $"| {run.Moved:N0} | {run.Plan.Releases.Count} of {run.Plan.Summary!.Released} | {run.Elapsed.TotalSeconds:0.0} s | {run.Processor.TotalSeconds:0.0} s "
            + $"| {run.AllocatedBytes / 1e9:0.0} GB | {Process.GetCurrentProcess().PeakWorkingSet64 / 1e6:0} MB | {run.Dips} |");
    }

    /// <summary>Every pod is on a costly node, and a cheap node has room for each ten.</summary>
    private static ClusterBuilder FleetOf(int moves)
    {
        var (cluster, nodes) = (new ClusterBuilder("large"), moves / PodsOnANode);
        for (var node = 0; node < nodes; node++)
        {
            cluster.Node($"cheap-{node}", price: 1, cpu: PodsOnANode + 2);
            cluster.Pod($"anchor-{node}", $"cheap-{node}", new() { Namespace = "anchors" });
            cluster.Node($"dear-{node}", price: 5, cpu: PodsOnANode);
        }

        foreach (var (number, pods) in Enumerable.Range(0, nodes * PodsOnANode).Chunk(Replicas).Index())
        {
            cluster.Deployment($"app-{number}", [.. pods.Select(pod => $"dear-{pod % nodes}")], new() { Namespace = $"team-{number / WorkloadsInANamespace}" });
        }

        return cluster;
    }
}
