using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Policies;
using Restow.Store.Audit;
using Restow.Store.Plans;
using Restow.Store.Runs;

namespace Restow.Executor.Runs;

/// <summary>What is true outside a run while it takes one event.</summary>
internal sealed record RunContext(Guid PlanId, DateTimeOffset Now, ExecutorSettings Settings)
{
    /// <summary>The approval lets the planner repair the run.</summary>
    public bool Repairs { get; init; }

    public int MaxFailures { get; init; }

    public RunWish Wish { get; init; }

    /// <summary>Why no move may start now.</summary>
    public RunWait? Wait { get; init; }

    public IReadOnlyList<string> LostClusters { get; init; } = [];

    public bool IsAsApproved => Wait != RunApproval.Broken;

    /// <summary>Whatever has not begun to commit is undone.</summary>
    public bool IsHalted => Wait is { IsStopSwitch: true } || !IsAsApproved;

    public bool MayStart => Wait is null && Wish == RunWish.Run;

    /// <summary>A closed window holds only moves back. A release may end a machine, so a pause and the stop switch hold that too.</summary>
    public bool MayRelease => !IsHalted && Wish != RunWish.Pause;
}

/// <summary>What one event leads to, beside the run's new state. The saga commits it all together.</summary>
internal sealed class RunEffects(Guid plan)
{
    public List<(string Queue, object Message)> Messages { get; } = [];

    public List<AuditEntry> AuditEntries { get; } = [];

    public List<(NodeRef Node, NodeReport Report)> Released { get; } = [];

    public List<NodeRef> TakenBack { get; } = [];

    /// <summary>Null unless the run has ended.</summary>
    public (PlanState State, string? Reason)? Outcome { get; set; }

    public void Audit(string action, string? detail, Func<AuditEntry, AuditEntry>? about = null)
    {
        var entry = new AuditEntry(AuditEntry.SystemActor, action) { PlanId = plan, Detail = detail };
        AuditEntries.Add(about?.Invoke(entry) ?? entry);
    }
}
