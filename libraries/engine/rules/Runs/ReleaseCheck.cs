using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;

namespace Restow.Rules.Runs;

/// <summary>An agent's last look at a node before it gives it up, by the same rules that planned its release.</summary>
internal static class ReleaseCheck
{
    public const string Stopping = "Stopping";

    /// <summary>Null if the node may go. A pod that is still on it is an obstacle that may pass.</summary>
    /// <param name="workloads">Those of the pods, whose annotations count for them.</param>
    public static Fault? Of(NodeFact node, IReadOnlyList<PodFact> pods, IEnumerable<Fact> workloads, Guid plan, DateTimeOffset now)
    {
        var fleet = new Fleet(new FleetFacts([new ClusterFacts("", [node, .. pods, .. workloads])], now), plan);
        if (NodeHolds.Of(fleet.Nodes[0], now) is { } hold)
        {
            return hold with { Message = $"{hold.Message}." };
        }

        if (fleet.Pods.Find(pod => pod.HoldsNode) is { } holder)
        {
            return new("NotEmpty", $"{holder} is still on it.") { MayPass = true };
        }

        return pods.FirstOrDefault(pod => Occupancy.IsStopping(pod, now)) is { } stopping
            ? new(Stopping, $"{stopping.Namespace}/{stopping.Name} has not stopped yet.") { MayPass = true }
            : null;
    }
}
