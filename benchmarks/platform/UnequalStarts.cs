using Restow.Benchmarks.Fleets;
using Restow.Contracts.Plans;
using Restow.Executor;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Benchmarks;

/// <summary>The paper's 400-pod plan when each workload takes its own time to start, against the least that a barrier at each slot could take.</summary>
internal static class UnequalStarts
{
    private static readonly TimeSpan MedianStart = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan Stop = TimeSpan.FromSeconds(0.5);

    /// <param name="spread">The standard deviation of the logarithm of start times.</param>
    public static async Task RunAsync(double spread, int seed, TextWriter output)
    {
        using var folder = new TempFolder();
        var fleet = new KubernetesFleet(PaperFleet.Draw(new Scenario(100, 5, 400, Load: 0.7), seed));
        fleet.Write(folder["fleet"]);
        var random = new Random(seed);
        var starts = fleet.Cluster.Items.Where(item => (string?)item["kind"] == "Deployment").ToDictionary(
            item => ((string)item["metadata"]!["namespace"]!, (string)item["metadata"]!["name"]!),
            _ => MedianStart * Math.Exp(spread * Normal(random)));
        var simulator = new SimulatorOptions { StartDelayOf = pod => starts[(pod.Namespace, pod.Labels["app"])], StopDelay = Stop };
        var executor = new ExecutorSettings();

        var run = await TimedRun.OfAsync(fleet.Cluster, simulator, executor, new() { TimeLimitSeconds = 5, Seed = seed }, Path.Combine(folder["fleet"], "latency.csv"));

        double SecondsOf(Slot slot) => (slot.Moves.Max(move => starts[(move.Namespace, move.Workload)]) + executor.Settle + Stop).TotalSeconds;
        var slots = run.Plan.Plan!.Slots;
        await output.WriteLineAsync("| Spread | Seed | Moves | Slots | Run | Floor with barriers | Dips |\n|--:|--:|--:|--:|--:|--:|--:|");
        await output.WriteLineAsync($"| {spread} | {seed} | {run.Moved} | {slots.Count} | {run.Elapsed.TotalSeconds:0.0} s | {slots.Sum(SecondsOf):0.0} s | {run.Dips} |");
    }

    // Box and Muller's transform.
    private static double Normal(Random random) => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
}
