using System.Collections.Concurrent;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Faults;

/// <summary>
/// Tells the one race that cannot be closed from a mistake. No write can be made to depend on another pod, so a pod
/// may be lost between an agent's last look at its workload and the write that rests on that look.
/// </summary>
internal sealed class Races
{
    private readonly ConcurrentQueue<(string Cluster, string Selector, DateTimeOffset Time)> _looks = [];

    public void See(ApiRequest request)
    {
        if (request is { Verb: "list", Kind: Kinds.Pod })
        {
            _looks.Enqueue((request.Cluster, request.LabelSelector, DateTimeOffset.UtcNow));
        }
    }

    /// <summary>No agent had asked for the workload's pods, in the cluster of the loss, between the loss and the dip.</summary>
    public bool Explains(Dip dip) => dip is { Cause: DipCause.ClientAfterFault, LastLoss: { } loss }
        && !_looks.Any(look => (look.Cluster, look.Selector) == (loss.Cluster, $"app={dip.Workload}") && look.Time > loss.Time && look.Time < dip.Time);
}
