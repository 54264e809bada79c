using Restow.Benchmarks.Fleets;
using Restow.Contracts.Plans;

namespace Restow.Benchmarks.Methods;

/// <summary>One of Restow's solvers, or a re-implementation of something that it is compared with.</summary>
internal sealed record Method(string Name, string Title, string Colour, SolverKind? Solver = null, Func<PaperFleet, Schedule>? Baseline = null)
{
    public static IReadOnlyList<Method> All { get; } =
    [
        new("auto", "Restow auto", "#0050c8", SolverKind.Auto),
        new("ilp", "Restow ilp", "#000000", SolverKind.Ilp),
        new("heuristic", "Restow heuristic (the paper's)", "#56b4e9", SolverKind.Heuristic),
        new("drain", "Drain a node at a time", "#009e73", Baseline: fleet => NodeDraining.Plan(fleet, keepBounds: true)),
        new("drain-blind", "Drain, ignoring latency", "#8a8a00", Baseline: fleet => NodeDraining.Plan(fleet, keepBounds: false)),
        new("scheduler", "Scheduler, MostAllocated", "#cc79a7", Baseline: DefaultScheduler.Plan),
        new("kmeans-rolling", "k-means, RollingUpdate", "#e69f00", Baseline: BisectingKMeans.WithRollingUpdate),
        new("kmeans-recreate", "k-means, Recreate (downtime)", "#d53e00", Baseline: BisectingKMeans.WithRecreate),
    ];
}
