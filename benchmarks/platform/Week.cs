using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Platform.Benchmarks;

/// <summary>The same week of demand, with and without Restow. Every figure is read from the simulated cluster, not from Restow.</summary>
internal static class Week
{
    private const int Hours = 7 * 24;
    private const int CoolDownHours = 6;

    public static async Task RunAsync(int seed, TextWriter output)
    {
        await output.WriteLineAsync("| Who frees nodes | Cost of the week | Above the least possible | Pods moved | Moves inside 6 h of the workload's last | Dips |\n|---|--:|--:|--:|--:|--:|");
        await using (var world = await ChurningCluster.StartAsync(seed))
        {
            await output.WriteLineAsync(await LiveAsync("Nobody: only empty nodes go", world, _ => Task.FromResult<List<KubeObject>>([])));
        }

        await using (var world = await ChurningCluster.StartAsync(seed))
        {
            await output.WriteLineAsync(await LiveAsync("Evicting from nodes below half use", world, _ => world.DrainAsync()));
        }

        await using (var world = await ChurningCluster.StartAsync(seed))
        {
            using var folder = new TempFolder();
            await using var autopilot = await Autopilot.StartAsync(world, folder, CoolDownHours);
            await output.WriteLineAsync(await LiveAsync("Restow", world, autopilot.LetHourStrikeAsync));
            await output.WriteLineAsync($"\nRestow's plans: {await autopilot.DescribePlansAsync()}.");
        }
    }

    /// <param name="tidy">Acts at the start of an hour, and gives the pods that it moved.</param>
    private static async Task<string> LiveAsync(string name, ChurningCluster world, Func<int, Task<List<KubeObject>>> tidy)
    {
        var (nodeHours, fewest, moves, tooSoon, dips) = (0, 0, 0, 0, 0);
        Dictionary<string, int> lastMoved = [];
        for (var hour = 0; hour < Hours; hour++)
        {
            await world.ChurnAsync(hour);
            world.Fleet.ResetDips();
            foreach (var pods in (await tidy(hour)).GroupBy(ChurningCluster.WorkloadOf))
            {
                moves += pods.Count();
                tooSoon += lastMoved.TryGetValue(pods.Key, out var last) && hour - last < CoolDownHours ? pods.Count() : 0;
                lastMoved[pods.Key] = hour;
            }

            (nodeHours, fewest, dips) = (nodeHours + world.Cluster.Nodes.Count, fewest + world.FewestNodes, dips + world.Fleet.Dips.Count);
        }

        return $"| {name} | {nodeHours * ChurningCluster.NodePrice:N0} | {100.0 * (nodeHours - fewest) / fewest:0.0}% | {moves} | {tooSoon} | {dips} |";
    }
}
