using Restow.Contracts.Plans;

namespace Restow.Contracts.Messages;

/// <summary>
/// Every step that a plan has open in one cluster. The agent runs them side by side, and stops any other of that plan.
/// So one batch makes up for all that were lost before it.
/// </summary>
/// <param name="Sequence">Drawn from the same counter as <see cref="StepCommand.Step"/>. An agent ignores a batch below the highest.</param>
public sealed record StepBatch(Guid PlanId, int Sequence, IReadOnlyList<StepCommand> Steps)
{
    /// <summary>The nodes that moves in flight are going to. Every other node loses the plan's shield.</summary>
    public IReadOnlyList<string> Targets { get; init; } = [];
}

/// <summary>What is new about the steps of a <see cref="StepBatch"/>.</summary>
public sealed record StepBatchReport(Guid PlanId, string Cluster, IReadOnlyList<StepReport> Reports);

/// <summary>Asks the planner what a run should do next, on live state.</summary>
public sealed record CohortRequest(Guid PlanId, int Step)
{
    /// <summary>The agents first list their clusters anew, since a watch may lag.</summary>
    public bool Relist { get; init; }

    /// <summary>How many moves may start now. Null while the run may move nothing, and so needs no repair either.</summary>
    public int? Allowance { get; init; }
}

/// <summary>The answer to a <see cref="CohortRequest"/>. Moves are named by their place in the run's progress.</summary>
public sealed record CohortReview(Guid PlanId, int Step)
{
    /// <summary>To start now. Each holds whatever becomes of the others, and of those in flight.</summary>
    public IReadOnlyList<CohortOrder> Cohorts { get; init; } = [];

    public IReadOnlyList<MoveRepair> Repairs { get; init; } = [];

    public IReadOnlyList<DroppedMove> DroppedMoves { get; init; } = [];

    /// <summary>One that has been released is to be taken back.</summary>
    public IReadOnlyList<DroppedNode> DroppedNodes { get; init; } = [];

    /// <summary>All the nodes that an obstacle holds up for now.</summary>
    public IReadOnlyList<WaitingNode> WaitingNodes { get; init; } = [];

    /// <summary>All the nodes on which only Jobs are left.</summary>
    public IReadOnlyList<AwaitedNode> AwaitedNodes { get; init; } = [];

    public IReadOnlyList<NodeRef> EmptyNodes { get; init; } = [];

    /// <summary>The purchases to order now, by their place in the plan.</summary>
    public IReadOnlyList<int> Orders { get; init; } = [];

    /// <summary>Those that are not to be ordered, or are to be given back.</summary>
    public IReadOnlyList<DroppedPurchase> DroppedPurchases { get; init; } = [];

    /// <summary>The run waits for pods to stop, which no agent will report.</summary>
    public bool AskAgain { get; init; }

    /// <summary>An agent of the plan knows no <see cref="StepBatch"/>, so the run takes one step at a time.</summary>
    public bool OneStepAtATime { get; init; }

    /// <summary>The stored plan or progress is not what was approved, so nothing was reviewed.</summary>
    public bool NotAsApproved { get; init; }
}

/// <summary>Moves that start, commit and fail together.</summary>
public sealed record CohortOrder(IReadOnlyList<int> Moves)
{
    /// <summary>Null unless its one move is a restart.</summary>
    public RestartBrief? Restart { get; init; }
}

/// <param name="Id">One past the run's last move adds a move.</param>
public sealed record MoveRepair(int Id, int Slot, Move Move, string Reason);

public sealed record DroppedMove(int Id, string Reason);

public sealed record DroppedPurchase(int Id, string Reason);

public sealed record WaitingNode(NodeRef Node, string Reason);

/// <param name="Until">When it is given back, if its Jobs have not ended.</param>
public sealed record AwaitedNode(NodeRef Node, DateTimeOffset Until, string Reason);
