using Restow.Contracts.Facts;
using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

/// <summary>What a plan saves and touches, small enough for a list. Costs are per hour.</summary>
/// <param name="Released">How many nodes.</param>
public sealed record PlanSummary(double CostBefore, double CostAfter, int Moves, int Slots, int Released)
{
    public double Saving => Math.Round(CostBefore - CostAfter, 9);

    /// <summary>Every cluster that it acts on, with the price of the nodes that it releases there, less those that it buys.</summary>
    public IReadOnlyList<ClusterSaving> Clusters { get; init; } = [];

    /// <summary>Those of the pods that move.</summary>
    public IReadOnlyList<string> Namespaces { get; init; } = [];

    /// <summary>How many of the moves change cluster.</summary>
    public int ClusterChanges { get; init; }

    /// <summary>How many of the moves are restarts.</summary>
    public int Restarts { get; init; }

    /// <summary>The workloads that a restart leaves with no Ready pod for a while.</summary>
    public IReadOnlyList<string> Downtime { get; init; } = [];

    /// <inheritdoc cref="Plan.MoveLimit"/>
    public int? MoveLimit { get; init; }

    /// <summary>How many of the released nodes must wait for Jobs to end.</summary>
    public int NodesAfterJobs { get; init; }

    /// <summary>Their part of the saving.</summary>
    public double SavingAfterJobs { get; init; }

    /// <summary>How many nodes it buys.</summary>
    public int Purchases { get; init; }

    /// <summary>Those, such as <c>3 × c6a.xlarge</c>.</summary>
    public IReadOnlyList<string> Buys { get; init; } = [];

    /// <inheritdoc cref="PlanCost.Peak"/>
    public double? PeakCost { get; init; }

    /// <inheritdoc cref="FleetFacts.Currency"/>
    public string? Currency { get; init; }

    public static PlanSummary Of(Plan plan)
    {
        var moves = plan.Slots.SelectMany(slot => slot.Moves).ToList();
        var released = plan.Release.ToLookup(node => node.Cluster, node => node.HourlyPrice);
        var bought = plan.Buy.ToLookup(node => node.Cluster, node => node.HourlyPrice);
        ClusterSaving SavingIn(string cluster) => new(cluster, Math.Round(released[cluster].Sum() - bought[cluster].Sum(), 9));
        var clusters = moves.SelectMany(move => new[] { move.From.Cluster, move.To.Cluster }).Union(released.Select(group => group.Key));
        return new PlanSummary(plan.Cost.Before, plan.Cost.After, moves.Count, plan.Slots.Count, plan.Release.Count)
        {
            Clusters = [.. clusters.Order(StringComparer.Ordinal).Select(SavingIn)],
            Namespaces = [.. moves.Select(move => move.Namespace).Distinct().Order(StringComparer.Ordinal)],
            ClusterChanges = moves.Count(move => move.ChangesCluster),
            MoveLimit = plan.MoveLimit,
            Purchases = plan.Buy.Count,
            Buys = PurchaseWording.ByType(plan.Buy),
            PeakCost = plan.Cost.Peak,
            Currency = plan.Cost.Currency,
            NodesAfterJobs = plan.Release.Count(node => node.WaitsFor is not null),
            SavingAfterJobs = Math.Round(plan.Release.Where(node => node.WaitsFor is not null).Sum(node => node.HourlyPrice), 9),
            Restarts = moves.Count(move => move.Kind == MoveKind.Restart),
            Downtime = [.. RestartedWorkload.In(plan.Slots).Where(workload => workload.Downtime).Select(workload => workload.Name(plan.Fleet.Clusters > 1))],
        };
    }

    /// <summary>For whoever approves, in whole sentences. Null if the plan buys nothing.</summary>
    public string? PurchaseNotice() => PeakCost is not { } peak ? null
        : $"It buys {Wording.Count(Purchases, "node")}: {Wording.Some(Buys)}. "
            + $"Until the released nodes have left, the hourly cost can rise from {Figures.Hourly(CostBefore)} to {Figures.Hourly(peak)}.";

    /// <summary>In a whole sentence. Null if the plan waits for no Job.</summary>
    public string? JobNotice(PlanningOptions options) => NodesAfterJobs == 0 ? null
        : $"Of the saving, {Figures.Monthly(SavingAfterJobs)} a month comes only if the Jobs on {Wording.Count(NodesAfterJobs, "node")} "
            + $"end within {Wording.Span(TimeSpan.FromSeconds(options.WaitForJobsSeconds ?? 0))} of the run's start.";

    /// <summary>For whoever approves, in whole sentences. Null if the plan has no restart.</summary>
    public string? RestartNotice() => Restarts == 0 ? null
        : $"It restarts {Wording.Count(Restarts, "pod")}. "
            + (Downtime.Count == 0 ? "Each workload keeps a Ready pod." : $"No Ready pod for a while: {string.Join(", ", Downtime)}.");
}

public sealed record ClusterSaving(string Name, double Saving);
