namespace Restow.Contracts.Api;

public sealed record PolicyResource(string Name, int Version, string UpdatedBy, DateTimeOffset UpdatedAt, Policy Policy, WindowStatus Window)
{
    /// <summary>When the schedule fires next.</summary>
    public DateTimeOffset? NextRun { get; init; }

    public PolicyCheck? LastCheck { get; init; }
}

/// <summary>Whether a slot may start now, by a policy's windows and freezes.</summary>
public sealed record WindowStatus(bool Open)
{
    /// <summary>Null while it is open, or if it never opens.</summary>
    public DateTimeOffset? OpensAt { get; init; }

    /// <summary>The end of the current opening, or of the next. Null if none is in sight.</summary>
    public DateTimeOffset? ClosesAt { get; init; }

    /// <summary>Why it is closed.</summary>
    public string? Reason { get; init; }
}

/// <summary>The last time that a trigger fired, and what came of it, in words.</summary>
public sealed record PolicyCheck(DateTimeOffset Time, string Trigger, string Outcome, Guid? Plan = null);

/// <param name="Policy">Null where the version is a deletion.</param>
public sealed record PolicyVersion(int Version, string Actor, DateTimeOffset Time, Policy? Policy);

/// <summary>The switch that stops all execution, fleet-wide, and who set it last.</summary>
public sealed record ExecutionStatus(bool Stopped, string? Actor = null, DateTimeOffset? Time = null, string? Comment = null);

public sealed record SwitchRequest(string? Comment = null);

/// <summary>Why no slot of a plan may start now.</summary>
/// <param name="Reason">Whole sentences, which also name the next opening.</param>
/// <param name="Until">Null if no end is known.</param>
public sealed record RunWait(string Reason, DateTimeOffset? Until = null, bool IsStopSwitch = false);
