namespace Restow.Simulator;

/// <summary>A pod stopped serving, and left its workload with fewer Ready pods, over the whole fleet, than it had.</summary>
/// <param name="Ready">The workload's Ready pods without this one.</param>
/// <param name="Floor">Its Ready pods at the start, less what faults have taken and the cluster has not yet made good.</param>
internal sealed record Dip(string Namespace, string Workload, string Cluster, string Pod, int Ready, int Floor, DipCause Cause)
{
    /// <summary>A disruption budget that is left with fewer healthy pods than it asks for.</summary>
    public string? BrokenBudget { get; init; }

    /// <summary>The last pod that a fault took from the workload before this.</summary>
    public Loss? LastLoss { get; init; }

    public DateTimeOffset Time { get; init; }
}

internal sealed record Loss(string Cluster, DateTimeOffset Time);

internal enum DipCause
{
    /// <summary>An API client's request, directly or through a controller.</summary>
    Client,

    /// <summary>A client removed a pod that was covering for one that a fault took. With no client at all, the workload would be as low.</summary>
    ClientAfterFault,

    /// <summary>A client's request to the Eviction API.</summary>
    Eviction,

    /// <summary>An injected fault, or a rollout that one started.</summary>
    Fault,
}

/// <summary>A pod that a kubelet refused.</summary>
/// <param name="Reason">As in the pod's status: OutOfcpu, NodeAffinity, NodePorts and so on.</param>
internal sealed record RejectedPod(string Cluster, string Namespace, string Pod, string Node, string Reason);
