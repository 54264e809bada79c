using Restow.Contracts.Facts;

namespace Restow.Rules.Targets;

/// <summary>Whether a node takes new pods at all. The planner asks when it plans, and the agent again before it commits.</summary>
internal static class TargetState
{
    /// <summary>Words that follow the node's name, or null if it does.</summary>
    public static string? WhyClosed(NodeFact node) =>
        WhyEnding(node) ?? (!node.Ready ? "is not Ready" : node.Unschedulable ? "is cordoned" : null);

    /// <summary>Its machine is on its way out. No toleration changes that.</summary>
    public static string? WhyEnding(NodeFact node) =>
        node.Deleting ? "is being deleted"
        : node.Taints.FirstOrDefault(AnnouncesEnd) is { } taint ? $"is being ended, as its taint {taint.Key} says"
        : null;

    private static bool AnnouncesEnd(Taint taint) =>
        taint.Key.StartsWith("aws-node-termination-handler/", StringComparison.Ordinal) || taint.Key is
            "karpenter.sh/disrupted"
            or "karpenter.sh/disruption"
            or "ToBeDeletedByClusterAutoscaler"
            or "cloud.google.com/impending-node-termination"
            or "node.cloudprovider.kubernetes.io/shutdown"
            or "node.kubernetes.io/out-of-service";
}
