using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

/// <summary>Which pods keep a node from being released.</summary>
internal static class Occupancy
{
    // The kubelet adds two seconds to a grace period that a preStop hook has used up.
    private static readonly TimeSpan Overrun = TimeSpan.FromSeconds(2);

    public static bool HoldsNode(PodFact pod) => !pod.Deleting && IsWorkload(pod);

    /// <summary>It is terminating, and may still be at work.</summary>
    public static bool IsStopping(PodFact pod, DateTimeOffset now) => pod.Deleting && IsWorkload(pod) && now < pod.GraceEndsAt + Overrun;

    private static bool IsWorkload(PodFact pod) =>
        !pod.IsFinished() && pod.Owner?.Kind is not ("DaemonSet" or "Node") && !pod.Annotations.ContainsKey("kubernetes.io/config.mirror");
}
