using Restow.Contracts.Plans;

namespace Restow.Contracts.Messages;

/// <summary>Makes a plan's saga look at its plan and its clock. The database says what has changed.</summary>
public sealed record RunDue(Guid PlanId);

/// <summary>What an executor that runs whole slots asks in place of a <see cref="CohortRequest"/>.</summary>
public sealed record ReviewRequest(Guid PlanId, int Step);

/// <summary>It can only take away, so an approved plan never grows.</summary>
/// <param name="DroppedMoves">By their place in the plan.</param>
public sealed record ReviewReport(Guid PlanId, int Step, IReadOnlyList<int> DroppedMoves, IReadOnlyList<DroppedNode> DroppedNodes)
{
    /// <summary>The moves of the next slot to start now. None means all.</summary>
    public IReadOnlyList<int> NextMoves { get; init; } = [];

    /// <summary>Null unless the next move is a restart.</summary>
    public RestartBrief? Restart { get; init; }
}
