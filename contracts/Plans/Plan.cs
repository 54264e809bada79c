using System.Text.Json.Serialization;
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

    /// <summary>The nodes to add. A move to one has its <see cref="Purchase.Node"/> as its target.</summary>
    public IReadOnlyList<Purchase> Buy { get; init; } = [];

    /// <summary>The most moves that a run may make, repairs included. Null if the run may only shrink.</summary>
    public int? MoveLimit { get; init; }

    public IReadOnlyList<KeptNode> Kept { get; init; } = [];

    public IReadOnlyList<PlanWarning> Warnings { get; init; } = [];

    /// <summary>Null if restarts were allowed, or none was found that would save more.</summary>
    public RestartOffer? WithRestarts { get; init; }

    /// <summary>What options that are off would each add to the saving, the largest first.</summary>
    public IReadOnlyList<Offer> Offers { get; init; } = [];

    /// <summary>Null in a plan of version 0.1.0.</summary>
    public PlanMargins? Margins { get; init; }

    public PlanSizes? Sizes { get; init; }
}

/// <param name="Pods">The pods that take room.</param>
public sealed record FleetSize(int Clusters, int Nodes, int Pods);

/// <param name="LowerBound">No valid plan costs less.</param>
public sealed record PlanCost(double Before, double After, double LowerBound)
{
    /// <summary>The most on the way: every purchase has come, and no released node has left yet. Null if the plan buys nothing.</summary>
    public double? Peak { get; init; }

    /// <inheritdoc cref="FleetFacts.Currency"/>
    public string? Currency { get; init; }
}

/// <param name="Optimal">True only with a proof, for any number of slots.</param>
public sealed record SolverReport(string Name, double Seconds, double Objective, bool Optimal)
{
    /// <summary>How many moves a restart counts as in the objective. Null if the plan has none.</summary>
    public double? RestartWeight { get; init; }

    /// <summary>The same, for a restart with no downtime. Null also in a plan of version 0.1.0, where all count alike.</summary>
    public double? MildRestartWeight { get; init; }

    internal string RestartCost => MildRestartWeight is { } mild && mild != RestartWeight
        ? FormattableString.Invariant($"A restart counts as {RestartWeight} moves, or as {mild} if it has no downtime.")
        : FormattableString.Invariant($"A restart counts as {RestartWeight} moves.");
}

/// <summary>Moves that fit side by side. None starts before the earlier-slot moves that it needs. Slots of restarts come last.</summary>
public sealed record Slot(IReadOnlyList<Move> Moves);

/// <param name="To">For a restart, only a proof that there is room: the scheduler places the successor.</param>
public sealed record Move(string Namespace, string Pod, string Workload, NodeRef From, NodeRef To)
{
    public MoveKind Kind { get; init; }

    /// <summary>A restart of the workload's only pod, which leaves it with no Ready pod for a while.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Downtime { get; init; }

    /// <summary>Null for a Deployment or a StatefulSet.</summary>
    public string? WorkloadKind { get; init; }

    /// <summary>A restart of a pod that has been crash-looping for long. The run does not wait for its successor to be Ready.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool CrashLooping { get; init; }

    internal bool ChangesCluster => From.Cluster != To.Cluster;
}

public enum MoveKind
{
    /// <summary>The new pod is Ready before the old one goes.</summary>
    Surge,

    /// <summary>The pod is evicted, and its controller then makes a successor.</summary>
    Restart,
}

public sealed record NodeRef(string Cluster, string Node);

public sealed record ReleasedNode(string Cluster, string Node, double HourlyPrice, PriceSource PriceSource)
{
    /// <summary>The pods of Jobs, as namespace/name, that must end first. Null if there are none.</summary>
    public IReadOnlyList<string>? WaitsFor { get; init; }
}

public sealed record KeptNode(string Cluster, string Node, double HourlyPrice, PriceSource PriceSource, IReadOnlyList<KeptReason> Reasons);

/// <param name="Workload">As namespace/name, where one workload is the cause.</param>
public sealed record KeptReason(string Code, string Message, string? Workload = null);

public sealed record PlanWarning(string Code, string Message);
