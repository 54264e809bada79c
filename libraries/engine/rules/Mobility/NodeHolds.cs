using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

/// <summary>Why a node is never released, even with no workload on it.</summary>
internal static class NodeHolds
{
    public static Fault? Of(Node node, DateTimeOffset now)
    {
        if (OwnHold(node) is { } hold)
        {
            return hold;
        }

        if (node.Labels.ContainsKey("node-role.kubernetes.io/control-plane") || node.Labels.ContainsKey("node-role.kubernetes.io/master"))
        {
            return new("ControlPlane", $"{node} is a control-plane node");
        }

        return node.Pods.Where(pod => !pod.HoldsNode && !pod.Fact.Deleting)
            .Select(pod => OptOuts.OfNodeAgent(pod.Fact, now) is { } mark ? new Fault("OptOut", $"{pod} opts out with {mark}") : null)
            .FirstOrDefault(fault => fault is not null);
    }

    /// <summary>No pod is taken off such a node, not even to make room.</summary>
    public static bool ShieldsPods(Node node) => OwnHold(node) is not null;

    private static Fault? OwnHold(Node node) =>
        node.Cluster.Facts.IsSilent ? new("SilentCluster", $"{node} is in {node.Cluster.Name}, whose agent is silent")
        : node.IsGivenUp ? new("AlreadyReleased", $"{node} was released by an earlier plan")
        : node.IsInOtherPlan ? new("OtherPlan", $"{node} is cordoned by another plan")
        : OptOuts.Of(node.Fact) is { } mark ? new("NodeOptOut", $"{node} opts out with {mark}")
        : Holds.Of(node.Fact) is { } hold ? hold with { Message = $"{node} {hold.Message}" }
        : null;
}
