using System.Diagnostics;
using System.Text.Json;
using Restow.Benchmarks.Fleets;
using Restow.Benchmarks.Methods;
using Restow.Benchmarks.Reports;
using Restow.Contracts;
using Restow.Contracts.Plans;
using Restow.Solvers;

namespace Restow.Benchmarks;

/// <summary>Runs methods on drawn fleets, one at a time, and writes the trials, tables and charts into a folder.</summary>
/// <param name="Methods">Empty means all, with <c>ilp</c> on the small fleets only: on the others it just runs to its time limit.</param>
/// <param name="KeepsPlans">Also writes each fleet, and each solver's plan for it.</param>
internal sealed record Comparison(string Folder, IReadOnlyList<Scenario> Scenarios, IReadOnlyList<Method> Methods, IReadOnlyList<int> Seeds, double TimeLimit, bool KeepsPlans)
{
    private string TrialsFile => Path.Combine(Folder, "trials.jsonl");

    /// <param name="resume">Keeps the trials that the folder already has.</param>
    /// <returns>The tables.</returns>
    public string Run(bool resume, TextWriter progress)
    {
        Directory.CreateDirectory(Folder);
        if (!resume || !File.Exists(TrialsFile))
        {
            File.WriteAllText(TrialsFile, "");
        }

        var known = File.ReadLines(TrialsFile).Select(line => JsonSerializer.Deserialize<Trial>(line, RestowJson.Options)!)
            .ToDictionary(trial => (trial.Scenario, trial.Method, trial.Seed));
        var trials = new List<Trial>();
        foreach (var seed in Seeds)
        {
            foreach (var scenario in Scenarios)
            {
                var fleet = PaperFleet.Draw(scenario, seed);
                var methods = Methods.Count > 0 ? Methods : Method.All.Where(method => scenario.IsSmall || method.Solver != SolverKind.Ilp);
                trials.AddRange(methods.Select(method => known.GetValueOrDefault((scenario.Name, method.Name, seed)) ?? Record(Measure(scenario, seed, fleet, method))));
            }

            progress.WriteLine($"Seed {seed} is done.");
        }

        foreach (var chart in Chart.All)
        {
            chart.Draw(trials)?.Save(Path.Combine(Folder, chart.FileName));
        }

        var tables = ResultTables.Write(trials);
        File.WriteAllText(Path.Combine(Folder, "tables.md"), tables);
        return tables;
    }

    private Trial Record(Trial trial)
    {
        File.AppendAllLines(TrialsFile, [JsonSerializer.Serialize(trial, RestowJson.Options)]);
        return trial;
    }

    private Trial Measure(Scenario scenario, int seed, PaperFleet fleet, Method method)
    {
        if (method.Solver is not { } solver)
        {
            var (schedule, baselineSeconds) = Timed(() => method.Baseline!(fleet));
            return new Trial(scenario.Name, method.Name, seed, schedule.ReplayOn(fleet), baselineSeconds);
        }

        var cluster = new KubernetesFleet(fleet);
        var facts = cluster.ToFacts();
        var options = new PlanningOptions { Solver = solver, DisruptionCost = scenario.DisruptionCost, TimeLimitSeconds = TimeLimit };
        var (plan, seconds) = Timed(() => PlanMaker.Make(facts, options, CancellationToken.None));
        if (KeepsPlans)
        {
            var fleetFolder = Path.Combine(Folder, "fleets", $"{scenario.Name}-seed{seed}");
            cluster.Write(fleetFolder);
            File.WriteAllText($"{fleetFolder}.{method.Name}.json", JsonSerializer.Serialize(plan, RestowJson.Options));
        }

        return new Trial(scenario.Name, method.Name, seed, cluster.ToSchedule(plan).ReplayOn(fleet), seconds, plan.Solver.Optimal, 100 - (100 * plan.Cost.LowerBound / plan.Cost.Before));
    }

    private static (T Result, double Seconds) Timed<T>(Func<T> work)
    {
        var started = Stopwatch.GetTimestamp();
        return (work(), Stopwatch.GetElapsedTime(started).TotalSeconds);
    }
}
