using Restow.Agent.Moves;

namespace Restow.Agent.Steps;

/// <summary>What steps that run side by side share, so that they keep out of each other's way.</summary>
internal sealed class Workbench(LiveCluster cluster)
{
    /// <summary>For the pods that are starting on a node.</summary>
    public Turns<string> StartsByNode { get; } = new(cluster.Settings.MaxStartingPerNode);

    public Turns<string> StartsByCluster { get; } = new(cluster.Settings.MaxStartingPerCluster);

    /// <summary>For writes to a Node, which would only conflict.</summary>
    public Turns<string> Nodes { get; } = new();

    /// <summary>For commits, so that a ReplicaSet never has more than one pod to choose.</summary>
    public Turns<WorkloadName> Workloads { get; } = new();

    public RoomGate Room { get; } = new(cluster);
}
