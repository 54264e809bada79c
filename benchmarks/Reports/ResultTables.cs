using System.Text;
using Restow.Benchmarks.Fleets;
using Restow.Benchmarks.Methods;

namespace Restow.Benchmarks.Reports;

internal static class ResultTables
{
    /// <summary>A Markdown table for each scenario that has trials.</summary>
    public static string Write(IReadOnlyList<Trial> trials)
    {
        var text = new StringBuilder();
        foreach (var scenario in Scenario.All.Where(scenario => trials.Any(trial => trial.Scenario == scenario.Name)))
        {
            var byMethod = trials.Where(trial => trial.Scenario == scenario.Name).ToLookup(trial => trial.Method);
            string[] lines =
            [
                $"#### {scenario.Nodes} nodes, {scenario.Regions} regions, {scenario.Pods} pods{(scenario.Load is { } load ? $", load {load}" : "")}",
                "",
                "| Method | Saving, % | Bound, % | Moves | Slots | Latency met, % | Solve, s | Proven |",
                "|---|--:|--:|--:|--:|--:|--:|--:|",
                .. Method.All.Where(method => byMethod.Contains(method.Name)).Select(method => Row(method, [.. byMethod[method.Name]])),
                "",
            ];
            text.AppendJoin('\n', lines).Append('\n');
        }

        return text.ToString();
    }

    private static string Row(Method method, List<Trial> trials)
    {
        string[] cells =
        [
            method.Title,
            Show(trial => trial.Score.Saving, 1),
            method.Solver is null ? "" : $"{trials.Average(trial => trial.SavingBound):F1}",
            Show(trial => trial.Score.Moves, 1),
            Show(trial => trial.Score.Slots, 1),
            Show(trial => trial.Score.BoundsMet, 1),
            Show(trial => trial.Seconds, 2),
            method.Solver is null ? "" : $"{trials.Count(trial => trial.Optimal)} of {trials.Count}",
        ];
        return $"| {string.Join(" | ", cells)} |";

        string Show(Func<Trial, double> measure, int decimals) => Estimate.Of(trials.Select(measure)).Show(decimals);
    }
}
