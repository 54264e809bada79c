namespace Restow.Store.Audit;

/// <summary>The actions that Restow itself reads back from the log. docs/audit.md lists them all.</summary>
internal static class AuditActions
{
    public const string PlanRequested = "plan.requested";
    public const string PlanProposed = "plan.proposed";
    public const string PlanApproved = "plan.approved";
    public const string PlanStarted = "plan.started";
    public const string PodSurged = "pod.surged";
    public const string PodMoved = "pod.moved";
    public const string PodEvicting = "pod.evicting";
    public const string PodEvicted = "pod.evicted";
    public const string RestartFailed = "restart.failed";
    public const string WorkloadRaised = "workload.raised";
    public const string MoveUndone = "move.undone";
    public const string MoveDropped = "move.dropped";
    public const string MoveFailed = "move.failed";
    public const string MoveRefused = "move.refused";
    public const string MoveRepaired = "move.repaired";
    public const string NodeBought = "node.bought";
    public const string Refused = "request.refused";

    /// <summary>Each move that took a pod off its node has one entry of these.</summary>
    public static string[] Departures { get; } = [PodMoved, PodEvicted];
}
