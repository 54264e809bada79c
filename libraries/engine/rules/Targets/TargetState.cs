using Restow.Contracts.Facts;

namespace Restow.Rules.Targets;

/// <summary>
/// Whether a node takes new pods at all, whatever they tolerate. The planner asks when it plans, and the agent again
/// before it commits. Each answer is words that follow the node's name.
/// </summary>
internal static class TargetState
{
    private const string KuredReboot = "weave.works/kured-reboot-in-progress";

    /// <summary>Null if it does.</summary>
    public static string? WhyClosed(NodeFact node) =>
        WhyEnding(node)
        ?? (!node.Ready ? "is not Ready" : node.Unschedulable ? "is cordoned" : null)
        ?? WhyNoMachine(node)
        ?? WhyStarting(node)
        ?? WhyRebooting(node)
        ?? WhyUnwell(node);

    /// <summary>Its machine is on its way out.</summary>
    public static string? WhyEnding(NodeFact node) =>
        node.Deleting ? "is being deleted"
        : node.Taints.FirstOrDefault(AnnouncesEnd) is { } taint ? $"is being ended, as its taint {taint.Key} says"
        : null;

    /// <summary>It is going for good. A node that the cloud ends, by contrast, is replaced by its group.</summary>
    public static bool IsBeingRemoved(NodeFact node) => node.Deleting || node.Taints.Any(AnnouncesRemoval);

    /// <summary>The bill goes by its pods, so its room is not free and its release saves nothing.</summary>
    public static string? WhyNoMachine(NodeFact node) =>
        node.IsVirtual() ? "is a virtual node" : node.IsBilledByPod() ? "is in a cluster that bills by pod" : null;

    public static string? WhyStarting(NodeFact node) =>
        node.Taints.FirstOrDefault(LastsUntilStarted) is { } taint ? $"is starting, as its taint {taint.Key} says"
        : node.Labels.ContainsKey("karpenter.sh/registered") && !node.Labels.ContainsKey("karpenter.sh/initialized")
            ? "is starting: Karpenter has not marked it as initialized"
        : null;

    private static string? WhyRebooting(NodeFact node) =>
        node.Annotations.ContainsKey(KuredReboot) || node.Taints.Any(taint => taint.Key.Contains("kured", StringComparison.Ordinal))
            ? "is about to be rebooted by kured"
            : null;

    private static string? WhyUnwell(NodeFact node) =>
        node.Conditions.FirstOrDefault(condition => IsBad(condition.Key, condition.Value)) is ({ } type, var state)
            ? $"reports {type}={state}"
        : node.Taints.FirstOrDefault(ShowsPressure) is { } taint ? $"has the taint {taint.Key}"
        : null;

    /// <summary>
    /// The kubelet's, node-problem-detector's with GKE's and AKS's additions, and those of EKS's node monitoring agent.
    /// An unknown type says nothing: <c>EtcdIsVoter=True</c> is good news.
    /// </summary>
    private static bool IsBad(string type, bool isTrue) => isTrue
        ? type is "MemoryPressure" or "DiskPressure" or "PIDPressure" or "NetworkUnavailable" or "OutOfDisk"
            or "KernelDeadlock" or "ReadonlyFilesystem" or "ReadOnlyRootFileSystem" or "FilesystemCorruptionProblem"
            or "XfsShutdown" or "CorruptDockerOverlay2" or "CperHardwareErrorFatal" or "NTPProblem"
            or "FrequentKubeletRestart" or "FrequentDockerRestart" or "FrequentContainerdRestart" or "FrequentUnregisterNetDevice"
            or "KubeletUnhealthy" or "KubeletProblem" or "ContainerRuntimeUnhealthy" or "ContainerRuntimeProblem"
            or "VMEventScheduled" or "TerminateScheduled" or "RebootScheduled" or "RedeployScheduled" or "PreemptScheduled"
        : type is "KernelReady" or "NetworkingReady" or "StorageReady" or "ContainerRuntimeReady" or "AcceleratedHardwareReady";

    private static bool ShowsPressure(Taint taint) => taint.Key is
        "node.kubernetes.io/memory-pressure"
        or "node.kubernetes.io/disk-pressure"
        or "node.kubernetes.io/pid-pressure"
        or "node.kubernetes.io/network-unavailable";

    private static bool LastsUntilStarted(Taint taint) =>
        taint.Key.EndsWith("/agent-not-ready", StringComparison.Ordinal)
        || taint.Key.StartsWith("startup-taint.cluster-autoscaler.kubernetes.io/", StringComparison.Ordinal)
        || taint.Key.StartsWith("ignore-taint.cluster-autoscaler.kubernetes.io/", StringComparison.Ordinal)
        || taint.Key is "node.cloudprovider.kubernetes.io/uninitialized"
            or "node.cluster.x-k8s.io/uninitialized"
            or "karpenter.sh/unregistered"
            or "cni.istio.io/not-ready";

    private static bool AnnouncesRemoval(Taint taint) => taint.Key is "karpenter.sh/disrupted" or "ToBeDeletedByClusterAutoscaler";

    private static bool AnnouncesEnd(Taint taint) =>
        AnnouncesRemoval(taint) || taint.Key.StartsWith("aws-node-termination-handler/", StringComparison.Ordinal) || taint.Key is
            "karpenter.sh/disruption"
            or "cloud.google.com/impending-node-termination"
            or "node.cloudprovider.kubernetes.io/shutdown"
            or "node.kubernetes.io/out-of-service";
}
