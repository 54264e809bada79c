namespace Restow.Contracts.Facts;

/// <summary>What the clouds' and autoscalers' labels say about a node's machine.</summary>
internal static class NodeTraits
{
    public const string KarpenterPool = "karpenter.sh/nodepool";
    public const string KarpenterCapacity = "karpenter.sh/capacity-type";
    public const string Architecture = "kubernetes.io/arch";

    private static readonly string[] CapacityLabels =
    [
        KarpenterCapacity,
        "eks.amazonaws.com/capacityType",
        "cloud.google.com/gke-provisioning",
        "kubernetes.azure.com/scalesetpriority",
        "kubernetes.azure.com/priority",
        "node.kubernetes.io/lifecycle",
    ];

    private static readonly string[] SpotFlags = ["cloud.google.com/gke-spot", "cloud.google.com/gke-preemptible"];

    public static bool IsControlPlane(this NodeFact node) =>
        node.Labels.ContainsKey("node-role.kubernetes.io/control-plane") || node.Labels.ContainsKey("node-role.kubernetes.io/master");

    public static bool IsSpot(this NodeFact node) => node.Labels.Any(label => MarksSpot(label.Key, label.Value));

    public static bool MarksSpot(string key, string value) =>
        SpotFlags.Contains(key) ? value == "true" : CapacityLabels.Contains(key) && value.ToUpperInvariant() is "SPOT" or "PREEMPTIBLE";

    /// <summary>Its capacity is paid for whether or not a machine uses it.</summary>
    public static bool IsReserved(this NodeFact node) =>
        node.Labels.ContainsKey("cloud.google.com/reservation-name")
        || CapacityLabels.Any(key => node.Labels.GetValueOrDefault(key)?.ToUpperInvariant() is "RESERVED" or "CAPACITY_BLOCK");

    public static bool IsVirtualKubelet(this NodeFact node) => node.Labels.GetValueOrDefault("type") == "virtual-kubelet";

    /// <summary>It stands for a service that runs pods, and not for a machine.</summary>
    public static bool IsVirtual(this NodeFact node) =>
        node.IsVirtualKubelet()
        || node.Labels.GetValueOrDefault("eks.amazonaws.com/compute-type") == "fargate"
        || node.Taints.Any(taint => taint.Key == "virtual-kubelet.io/provider");

    /// <summary>GKE Autopilot, whose nodes differ from others only by the start of their names.</summary>
    public static bool IsBilledByPod(this NodeFact node) => node.Name.StartsWith("gk3-", StringComparison.Ordinal);

    /// <summary>Deleting the Node ends its machine. Under any other manager the machine goes on running.</summary>
    public static bool IsKarpenters(this NodeFact node) =>
        node.Finalizers.Contains("karpenter.sh/termination")
        || node.Labels.ContainsKey(KarpenterPool)
        || node.Labels.ContainsKey("karpenter.sh/provisioner-name");
}
