using Restow.Contracts.Plans;

namespace Restow.Contracts.Messages;

/// <summary>One step of a plan in one cluster. It carries names only, and is sent again until it is answered.</summary>
/// <param name="Step">Rises through a run. An agent ignores a step below the highest that it has begun.</param>
public sealed record StepCommand(Guid PlanId, int Step, StepKind Kind)
{
    public IReadOnlyList<MoveOrder> Moves { get; init; } = [];

    public IReadOnlyList<string> Nodes { get; init; } = [];

    public TimeSpan ReadyTimeout { get; init; }

    public TimeSpan Settle { get; init; }

    /// <summary>Another cluster takes part in the cohort, and will act on this cluster's word.</summary>
    public bool SpansClusters { get; init; }

    /// <summary>For <see cref="StepKind.Retire"/>: after this the target's word is too old, and no replicas are lowered on it.</summary>
    public DateTimeOffset? ConfirmedUntil { get; init; }

    /// <summary>For <see cref="StepKind.Retire"/>: how long the cohort has been trying already.</summary>
    public TimeSpan Waited { get; init; }

    /// <summary>For <see cref="StepKind.Inspect"/>: wait for no pod, since the undo follows on this answer.</summary>
    public bool AtOnce { get; init; }

    /// <summary>For <see cref="StepKind.Commit"/>: the workload cannot do without the replacement, so any node will do.</summary>
    public bool IsRescue { get; init; }

    /// <summary>No node is released after this. Each repeat of the command renews it, so an agent that is cut off stops.</summary>
    public DateTimeOffset? ReleaseUntil { get; init; }

    /// <summary>Nodes whose release was ordered and is called off. The agent says which had been released by then.</summary>
    public IReadOnlyList<string> Recalled { get; init; } = [];

    /// <summary>For <see cref="StepKind.Cordon"/>: released nodes to uncordon, because a Pending pod needs them.</summary>
    public IReadOnlyList<string> TakeBack { get; init; } = [];

    /// <summary>For <see cref="StepKind.Finish"/>: nodes that stay cordoned for their Jobs to end. Another such step sees to them.</summary>
    public IReadOnlyList<string> Awaited { get; init; } = [];

    /// <summary>When the agent gives those nodes back by itself.</summary>
    public DateTimeOffset? AwaitedUntil { get; init; }

    /// <summary>For <see cref="StepKind.Provision"/>.</summary>
    public Purchase? Purchase { get; init; }

    /// <summary>No node is ordered after this, or without it. It is renewed as <see cref="ReleaseUntil"/> is.</summary>
    public DateTimeOffset? OrderUntil { get; init; }

    /// <summary>
    /// For <see cref="StepKind.GiveBack"/> and <see cref="StepKind.Finish"/>: purchases, by the plan's names, to end unless they
    /// hold pods.
    /// </summary>
    public IReadOnlyList<string> GiveBack { get; init; } = [];
}

public enum StepKind
{
    /// <summary>Cordon <see cref="StepCommand.Nodes"/>, and undo the plan's other cordons.</summary>
    Cordon,

    /// <summary>Start the replacements, and wait until they are Ready and settled.</summary>
    Surge,

    /// <summary>Check that every move can commit, and promise to keep the replacements.</summary>
    Prepare,

    /// <summary>Hand the replacements to their ReplicaSets.</summary>
    Commit,

    /// <summary>Just before <see cref="Retire"/>: check that the pods that arrived here still serve.</summary>
    Confirm,

    /// <summary>Remove the old pods whose replacements another cluster now owns.</summary>
    Retire,

    /// <summary>Before an undo: say which old pods cannot do without their replacement in another cluster.</summary>
    Inspect,

    /// <summary>Remove the plan's uncommitted replacements; in a batch, only those of its moves.</summary>
    Undo,

    /// <summary>Undo, release those of <see cref="StepCommand.Nodes"/> that are empty, and remove every other mark.</summary>
    Finish,

    /// <summary>Evict the pod of a restart, as soon as its siblings are Ready and its budget allows.</summary>
    Evict,

    /// <summary>If that pod has gone, wait until its successor is Ready and settled.</summary>
    Await,

    /// <summary>Release those of <see cref="StepCommand.Nodes"/> that are empty. Only in a <see cref="StepBatch"/>.</summary>
    Release,

    /// <summary>Order a node, and wait until it and its DaemonSets are Ready. Only in a <see cref="StepBatch"/>.</summary>
    Provision,

    /// <summary>Withdraw an order, or end its machine. Only in a <see cref="StepBatch"/>.</summary>
    GiveBack,
}

/// <param name="Id">The move's place in its plan.</param>
/// <param name="Replacement">The new pod's name, so that a retry makes no second pod. Empty for a restart.</param>
public sealed record MoveOrder(int Id, Move Move, string Replacement)
{
    public RestartBrief? Restart { get; init; }
}

/// <summary>Tells an agent with no step in hand that the plan is still being driven.</summary>
public sealed record KeepAlive(Guid PlanId);

public sealed record StepReport(Guid PlanId, int Step, string Cluster, StepStatus Status)
{
    public string? Reason { get; init; }

    public IReadOnlyList<MoveReport> Moves { get; init; } = [];

    public IReadOnlyList<NodeReport> Nodes { get; init; } = [];

    public IReadOnlyList<PurchaseReport> Purchases { get; init; } = [];
}

public enum StepStatus
{
    Working,

    /// <summary>The step cannot go on for now, and is tried again when next asked.</summary>
    Blocked,
    Done,
    Failed,
}

public sealed record MoveReport(int Id, MoveOutcome Outcome, string? Reason = null, Successor? Successor = null)
{
    /// <summary>For <see cref="MoveOutcome.Stayed"/>: what stood in the way.</summary>
    public Setback Setback { get; init; }
}

public enum Setback
{
    /// <summary>Something that may pass, such as a rollout.</summary>
    Passing,

    /// <summary>Another target may do.</summary>
    Target,

    /// <summary>No pod of the workload can be replaced.</summary>
    Workload,
}

/// <param name="Node">Null while the scheduler has found it none.</param>
public sealed record Successor(string Pod, string? Node);

public enum MoveOutcome
{
    Ready,

    /// <summary>The target cluster's Deployment has the pod; the old one is still to be retired.</summary>
    Arrived,
    Moved,

    /// <summary>The cluster has changed, so that the move does not take place.</summary>
    Stayed,

    /// <summary>The old pod no longer serves, so its replacement must not be removed.</summary>
    Needed,

    /// <summary>The pod of a restart has gone, or is stopping.</summary>
    Evicted,

    /// <summary>Its successor has not turned Ready. In a batch, also a replacement that was refused or has not.</summary>
    Failed,

    /// <summary>The replacement is Ready and has yet to settle, or the successor has a node. Only in a batch.</summary>
    Started,
}

public sealed record NodeReport(string Node, NodeOutcome Outcome, string? Reason = null, string? Uid = null)
{
    /// <summary>It was released with nothing but the plan's own cordon, which can still be undone.</summary>
    public bool Reversible { get; init; }

    /// <summary>Its Node was deleted, and nothing is known to end its machine.</summary>
    public bool LeavesMachine { get; init; }
}

public enum NodeOutcome
{
    Cordoned,

    /// <summary>Someone else had cordoned it, and that cordon is theirs to undo.</summary>
    AlreadyCordoned,
    Released,
    Kept,
    Gone,

    /// <summary>It was not released this time, and stays cordoned. Only in a batch.</summary>
    NotYet,

    /// <summary>It had been released, and is uncordoned again. Only in a batch.</summary>
    TakenBack,
}

/// <param name="Planned">The purchase's name in the plan.</param>
/// <param name="Node">The Node's own name, if it has come.</param>
public sealed record PurchaseReport(string Planned, PurchaseOutcome Outcome, string? Node = null, string? Reason = null);

public enum PurchaseOutcome
{
    Ready,

    /// <summary>It will not come, or is not what was ordered. Whatever there is of it has yet to be given back.</summary>
    Failed,
    Returned,

    /// <summary>It holds pods, and so was not given back.</summary>
    InUse,
    Stranded,
}
