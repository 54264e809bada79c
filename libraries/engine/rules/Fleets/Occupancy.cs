using Restow.Contracts.Facts;
using Restow.Rules.Owners;

namespace Restow.Rules.Fleets;

/// <summary>Which pods keep a node from being released.</summary>
internal static class Occupancy
{
    // The kubelet adds two seconds to a grace period that a preStop hook has used up.
    private static readonly TimeSpan Overrun = TimeSpan.FromSeconds(2);

    public static bool HoldsNode(PodFact pod, Cluster cluster) => !pod.Deleting && IsWorkload(pod) && !IsPerNode(pod, cluster);

    public static bool IsPerNode(PodFact pod, Cluster cluster) => cluster.AnnotationOf(pod, RestowAnnotations.PerNode) == "true";

    public static bool EndsByItself(PodFact pod, Cluster cluster) => pod.NodeName is not null && cluster.Owners.Of(pod)?.Departure == Departure.Wait;

    /// <summary>It is terminating, and may still be at work.</summary>
    public static bool IsStopping(PodFact pod, DateTimeOffset now) => pod.Deleting && IsWorkload(pod) && now < pod.GraceEndsAt + Overrun;

    private static bool IsWorkload(PodFact pod) => !pod.IsFinished() && !pod.IsNodeAgent;
}
