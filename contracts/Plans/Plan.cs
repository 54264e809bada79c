using Restow.Contracts.Facts;

namespace Restow.Contracts.Plans;

/// <summary>Which pods move in which slot, and which nodes that frees. Costs are per hour.</summary>
public sealed record Plan
{
    public string ApiVersion { get; init; } = "restow.io/v1";

    public required FleetSize Fleet { get; init; }

    public required PlanCost Cost { get; init; }

    public required SolverReport Solver { get; init; }

    public IReadOnlyList<Slot> Slots { get; init; } = [];

    public IReadOnlyList<ReleasedNode> Release { get; init; } = [];

    public IReadOnlyList<KeptNode> Kept { get; init; } = [];

    public IReadOnlyList<PlanWarning> Warnings { get; init; } = [];

    public PlanSizes? Sizes { get; init; }
}

/// <param name="Pods">The pods that take room.</param>
public sealed record FleetSize(int Clusters, int Nodes, int Pods);

/// <param name="LowerBound">No valid plan costs less.</param>
public sealed record PlanCost(double Before, double After, double LowerBound);

/// <param name="Optimal">True only with a proof, for any number of slots.</param>
public sealed record SolverReport(string Name, double Seconds, double Objective, bool Optimal);

/// <summary>All replacements start; once all are Ready, all old pods go.</summary>
public sealed record Slot(IReadOnlyList<Move> Moves);

public sealed record Move(string Namespace, string Pod, string Workload, NodeRef From, NodeRef To);

public sealed record NodeRef(string Cluster, string Node);

public sealed record ReleasedNode(string Cluster, string Node, double HourlyPrice, PriceSource PriceSource);

public sealed record KeptNode(string Cluster, string Node, double HourlyPrice, PriceSource PriceSource, IReadOnlyList<KeptReason> Reasons);

/// <param name="Workload">As namespace/name, where one workload is the cause.</param>
public sealed record KeptReason(string Code, string Message, string? Workload = null);

public sealed record PlanWarning(string Code, string Message);
