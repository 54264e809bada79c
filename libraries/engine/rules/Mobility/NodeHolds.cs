using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules.Mobility;

/// <summary>Why a node is never released, even with no workload on it.</summary>
internal static class NodeHolds
{
    /// <summary>As long as the cluster autoscaler waits for a node.</summary>
    private static readonly TimeSpan LongestStart = TimeSpan.FromMinutes(15);

    public static Fault? Of(Node node, DateTimeOffset now)
    {
        if (OwnHold(node) is { } hold)
        {
            return hold;
        }

        if (node.Fact.IsControlPlane())
        {
            return new("ControlPlane", $"{node} is a control-plane node");
        }

        return node.Pods.Where(pod => pod is { HoldsNode: false, IsAwaited: false, Fact.Deleting: false })
            .Select(pod => OptOuts.OfNodeAgent(pod.Fact, now) is { } mark ? new Fault("OptOut", $"{pod} opts out with {mark}") : null)
            .FirstOrDefault(fault => fault is not null)
            ?? (node.IsInRunningPlan ? null : OfPayment(node) ?? OfStart(node, now));
    }

    /// <summary>No pod is taken off such a node, not even to make room.</summary>
    public static bool ShieldsPods(Node node) => OwnHold(node) is not null;

    private static Fault? OwnHold(Node node) =>
        node.Cluster.Facts.IsSilent ? new("SilentCluster", $"{node} is in {node.Cluster.Name}, whose agent is silent")
        : node.IsGivenUp ? new("AlreadyReleased", $"{node} was released by an earlier plan")
        : node.IsInOtherPlan ? new("OtherPlan", $"{node} is cordoned by another plan")
        : OptOuts.Of(node.Fact) is { } mark ? new("NodeOptOut", $"{node} opts out with {mark}")
        : Holds.Of(node.Fact) is { } hold ? hold with { Message = $"{node} {hold.Message}" }
        : node.IsInRunningPlan ? null
        : OfBill(node);

    private static Fault? OfBill(Node node) =>
        node.IsPartlyKnown ? new("PartialDump", $"{node} may hold pods that the dump lacks")
        : TargetState.WhyEnding(node.Fact) is { } ending ? new("BeingEnded", $"{node} {ending}, so releasing it saves nothing")
        : TargetState.WhyNoMachine(node.Fact) is { } unreal ? new("BilledByPod", $"{node} {unreal}, so releasing it saves nothing")
        : null;

    private static Fault? OfPayment(Node node) =>
        node.Fact.IsReserved() ? new("Reserved", $"{node} is reserved capacity, which is paid for whether it runs or not")
        : node.Cluster.PoolOf(node) is { IsStatic: true } pool
            ? new("StaticPool", $"{node} is in the static NodePool {pool.Name}, which would replace it")
        : null;

    /// <summary>An autoscaler has most likely added it for pods that are waiting.</summary>
    private static Fault? OfStart(Node node, DateTimeOffset now) =>
        TargetState.WhyStarting(node.Fact) is { } starting ? new("Starting", $"{node} {starting}")
        : !node.IsOpen && !node.Fact.Unschedulable && now - node.Fact.CreatedAt < LongestStart
            ? new("Starting", $"{node} is new, and {node.WhyClosed}")
        : null;
}
