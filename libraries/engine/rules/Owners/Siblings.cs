using Restow.Contracts.Facts;

namespace Restow.Rules.Owners;

/// <summary>What a pod's workload must have before the pod may leave. Messages follow the pod's name.</summary>
internal static class Siblings
{
    /// <summary>
    /// On adopting a replacement, the ReplicaSet would delete an unready pod, or none, in place of the old one.
    /// An agent gets round that for a pod that will not recover.
    /// </summary>
    /// <param name="bearsCrashLoops">False for a move across clusters, where only the ReplicaSet removes pods.</param>
    public static Fault? WhyNoSurge(Owner owner, bool bearsCrashLoops) =>
        owner.UnreadyPods.Find(sibling => !(bearsCrashLoops && owner.CrashLooping.Contains(sibling.Name))) is { } unready ? Unready(owner, unready)
        : owner.ActivePods.Count < owner.Replicas ? Short($"belongs to {owner}, which has only {owner.ActivePods.Count} of its {owner.Replicas} pods")
        : null;

    /// <param name="hasBudget">A disruption budget covers the pod, and so says how many may be missing.</param>
    public static Fault? WhyNoRestart(Owner owner, PodFact pod, bool hasBudget)
    {
        // Its going costs the workload nothing.
        var isCrashLooping = owner.CrashLooping.Contains(pod.Name);
        bool IsBearable(PodFact sibling) => owner.ReplacesDespite(pod, sibling)
            && (isCrashLooping || (hasBudget && owner.CrashLooping.Contains(sibling.Name)));

        return owner.UnreadyPods.Find(sibling => sibling.Name != pod.Name && !IsBearable(sibling)) is { } unready ? Unready(owner, unready)
            : !isCrashLooping && owner.Replicas is { } replicas && owner.ActivePods.Count != replicas
                ? Short($"belongs to {owner}, which has {Wording.Count(owner.ActivePods.Count, "pod")} and asks for {replicas}")
            : null;
    }

    private static Fault Unready(Owner owner, PodFact sibling) =>
        Short($"has a sibling, {sibling.Name}, that is {(owner.CrashLooping.Contains(sibling.Name) ? "crash-looping" : "not Ready")}");

    private static Fault Short(string message) => new("UnreadySibling", message) { MayPass = true };
}
