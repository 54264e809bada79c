using Restow.Contracts.Messages;
using Restow.Executor.Cohorts;

namespace Restow.Executor.Runs;

internal enum RunStage
{
    Queued,
    Running,
    Finishing,
    Ended,
}

/// <summary>
/// What a run remembers beside its moves and nodes. It grows with what is in flight, and not with the plan.
/// Stored as JSON, so a new member needs a default.
/// </summary>
internal sealed class RunData
{
    /// <summary>New at each save. Tells a process whether the moves and nodes that it has in memory are still the stored ones.</summary>
    public Guid Revision { get; set; }

    public RunStage Stage { get; set; }

    public DateTimeOffset? StartedAt { get; set; }

    /// <summary>The last number given to a step, a batch or a review.</summary>
    public int Step { get; set; }

    /// <summary>Oldest first.</summary>
    public List<Cohort> Cohorts { get; init; } = [];

    /// <summary>The clusters that have been sent a command and have not finished, and so may carry the plan's marks.</summary>
    public Dictionary<string, ClusterData> Clusters { get; init; } = [];

    /// <summary>By cluster, the nodes that its last step has left cordoned for their Jobs. The run holds no such cluster.</summary>
    public Dictionary<string, IReadOnlyList<string>> Parked { get; init; } = [];

    public ReviewData Review { get; init; } = new();

    /// <summary>An agent knows no batch. The run then has one cohort at a time, and releases its nodes at the end.</summary>
    public bool OneStepAtATime { get; set; }

    /// <summary>The replacements that have turned Ready since the last failure.</summary>
    public int Streak { get; set; }

    public int FailedMoves { get; set; }

    public string? FirstFailedMove { get; set; }

    /// <summary>Why the plan fails. No move starts once it is set.</summary>
    public string? Failure { get; set; }

    /// <summary>The failure also undoes the cohorts that have not begun to commit.</summary>
    public bool UndoesCohorts { get; set; }

    public bool Aborted { get; set; }

    public int NextStep() => ++Step;

    /// <summary>The first reason stands.</summary>
    public void Fail(string reason, bool undoCohorts = true)
    {
        Failure ??= reason;
        UndoesCohorts |= undoCohorts;
    }
}

internal sealed class ClusterData
{
    /// <summary>Its steps that belong to no cohort: at most one each to cordon, to release and to finish.</summary>
    public List<OpenStep> Open { get; init; } = [];

    /// <summary>Of the batch that it was last sent.</summary>
    public int Sequence { get; set; }

    /// <summary>Its agent has taken the plan on, so moves may start there.</summary>
    public bool HasCordoned { get; set; }

    /// <summary>The nodes to keep cordoned have changed since it was last told.</summary>
    public bool NeedsCordon { get; set; } = true;

    /// <summary>Released nodes that a Pending pod needs, each with the reason.</summary>
    public Dictionary<string, string> TakeBack { get; init; } = [];

    public OpenStep? Find(StepKind kind) => Open.Find(step => step.Command.Kind == kind);
}

internal sealed class ReviewData
{
    /// <summary>Null unless the planner has yet to answer.</summary>
    public CohortRequest? Open { get; set; }

    public DateTimeOffset AskedAt { get; set; }

    /// <summary>Something has happened that may let more start.</summary>
    public bool IsWanted { get; set; } = true;

    /// <summary>How many answers in a row have said no more than to ask again.</summary>
    public int EmptyAnswers { get; set; }

    /// <summary>A node has been kept since the planner was asked, so its answer may start moves that are no use.</summary>
    public bool IsOutdated { get; set; }

    /// <summary>Pods have moved, or time has passed, since the clusters were last listed.</summary>
    public bool NeedsRelist { get; set; } = true;
}

/// <summary>A command that has no final answer yet.</summary>
/// <param name="Command">Without its moves, which the ledger has.</param>
internal sealed record OpenStep(string Cluster, StepCommand Command, IReadOnlyList<int> Moves)
{
    public DateTimeOffset HeardAt { get; set; }

    public DateTimeOffset? BlockedSince { get; set; }

    /// <summary>What holds it up, in the cluster's own words.</summary>
    public string? Obstacle { get; set; }
}
