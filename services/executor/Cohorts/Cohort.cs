using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Runs;

namespace Restow.Executor.Cohorts;

/// <summary>Each but the last is named after the step that it waits for. docs/moves.md has the diagram.</summary>
internal enum CohortPhase
{
    Surging,
    Preparing,
    Committing,
    Confirming,
    Retiring,
    Inspecting,
    Rechecking,
    Evicting,
    Awaiting,
    Undoing,
    Ended,
}

/// <summary>Moves that start, commit and fail together. Stored as JSON, so a new member needs a default.</summary>
internal sealed class Cohort
{
    /// <summary>By their place in the run.</summary>
    public required IReadOnlyList<int> Moves { get; init; }

    public CohortPhase Phase { get; set; }

    /// <summary>The phase's steps that have no final answer yet, one a cluster.</summary>
    public List<OpenStep> Open { get; init; } = [];

    /// <summary>Null unless its move is a restart.</summary>
    public RestartBrief? Restart { get; init; }

    /// <summary>The moves whose replacement has been Ready.</summary>
    public HashSet<int> Started { get; init; } = [];

    /// <summary>The moves that do not take place. They stay in flight until their replacements are gone.</summary>
    public Dictionary<int, Mishap> Mishaps { get; init; } = [];

    /// <summary>The moves whose replacement must be kept, although the cohort is being undone.</summary>
    public HashSet<int> Needed { get; init; } = [];

    /// <summary>The moves that an earlier inspection found needed, and whose commit is over.</summary>
    public HashSet<int> Rescued { get; init; } = [];

    public bool WasInspected { get; set; }

    public DateTimeOffset? RetiringSince { get; set; }
}

/// <summary>Why a move does not take place.</summary>
internal sealed record Mishap(string Reason, Setback Setback = Setback.Passing)
{
    public bool IsFailure { get; init; }

    /// <summary>Replicas may have changed cluster on the way, so another try could change more than was approved.</summary>
    public bool IsFinal { get; init; }
}
