using System.Text.Json.Serialization;
using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

/// <param name="Phase">What the run or its oldest cohort is doing, such as <c>surging</c> or <c>paused</c>.</param>
/// <param name="Moves">The plan's moves in its order, as repairs have left them, and then those that repairs have added.</param>
public sealed record RunProgress(string Phase, IReadOnlyList<MoveProgress> Moves, IReadOnlyList<NodeProgress> Nodes)
{
    /// <summary>The slot of the oldest cohort in flight, from 1, as the plan numbers it.</summary>
    public int? Slot { get; init; }

    /// <summary>The clusters that have yet to answer a step.</summary>
    public IReadOnlyList<string> WaitingFor { get; init; } = [];

    /// <summary>What holds a step up, in a cluster's own words.</summary>
    public string? Obstacle { get; init; }

    public DateTimeOffset? StartedAt { get; init; }

    public DateTimeOffset? EndedAt { get; init; }
}

/// <param name="Replacement">The new pod's name. For a restart it is known only at the end.</param>
public sealed record MoveProgress(int Slot, Move Move, MoveState State, string? Replacement = null, string? Reason = null)
{
    /// <summary>Where the scheduler put a restart's successor.</summary>
    public string? LandedOn { get; init; }

    /// <summary>How the last repair changed or added the move, in words. Null if it is as the plan has it.</summary>
    public string? Repair { get; init; }

    /// <summary>How often it was started and undone because the cluster had changed.</summary>
    public int Retries { get; init; }

    /// <summary>The nodes that an agent found unfit for it. A repair chooses none of them.</summary>
    public IReadOnlyList<string>? RefusedTargets { get; init; }

    /// <summary>Its workload cannot be moved in this run, so the workload's other moves are dropped too.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool BacksOffWorkload { get; init; }

    internal bool IsInFlight => State is MoveState.Starting or MoveState.Ready or MoveState.Arrived or MoveState.Evicted;
}

public enum MoveState
{
    Waiting,
    Starting,
    Ready,

    /// <summary>The target cluster owns the new pod; the old one has yet to go.</summary>
    Arrived,
    Moved,

    /// <summary>The fleet changed, and the move no longer holds.</summary>
    Dropped,

    /// <summary>Its cohort was undone, and the old pod stays.</summary>
    Undone,

    /// <summary>The pod of a restart has gone, and its successor is not Ready yet.</summary>
    Evicted,

    /// <summary>Its replacement or successor was refused, or did not turn Ready.</summary>
    Failed,
}

/// <param name="Reason">Why it is kept, how it was released, or what it waits for.</param>
public sealed record NodeProgress(NodeRef Node, NodeState State, string? Reason = null)
{
    /// <summary>Since when an obstacle that may pass has held it up.</summary>
    public DateTimeOffset? WaitingSince { get; init; }

    /// <summary>Set while only Jobs are left on it: when it is given back if they have not ended.</summary>
    public DateTimeOffset? AwaitsJobsUntil { get; init; }

    /// <summary>It was released with nothing but Restow's own cordon, so a Pending pod can have it back.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool Reversible { get; init; }

    internal bool IsPending => State is NodeState.Waiting or NodeState.Cordoned;
}

public enum NodeState
{
    Waiting,
    Cordoned,
    Released,
    Kept,
}
