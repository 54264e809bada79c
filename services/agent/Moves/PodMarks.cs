using System.Globalization;
using Restow.Agent.Admission;
using Restow.Agent.Api;
using Restow.Contracts.Facts;

namespace Restow.Agent.Moves;

/// <summary>The patches that steer a ReplicaSet, and the one that takes them back.</summary>
internal static class PodMarks
{
    private static readonly string[] Annotations =
        [Marks.Workload, PlanMarks.WorkloadKind, Marks.Replaces, Marks.Held, Marks.GivenUp, Marks.TakesOver, Marks.FormerDeletionCost];

    public static bool IsReplacement(this KubeObject pod) => pod.Annotation(Marks.Workload) is not null;

    /// <summary>It has the hash label and no other controller, so its ReplicaSet has adopted it or is about to.</summary>
    public static bool IsCommitted(this KubeObject pod) =>
        Array.Exists(ReplacementPod.HashLabels, label => pod.Label(label) is not null) && !pod.IsHeldByRollout();

    /// <summary>It has the hash label, and so gets traffic. But no ReplicaSet adopts a pod that has a controller.</summary>
    public static bool IsHeldByRollout(this KubeObject pod) => pod.ControllerKind == OwnerKinds.Rollout;

    public static bool IsDoomed(this KubeObject pod) => pod.Annotation(Marks.FormerDeletionCost) is not null;

    /// <summary>
    /// Makes the pod the first Ready one that its ReplicaSet deletes. Null if it is marked so already. Its cost is only just
    /// the lowest, since Karpenter takes a node for empty if its pods cost nothing to disrupt.
    /// </summary>
    public static Patch? Doom(KubeObject pod, Workload workload, Guid plan)
    {
        var lowest = workload.Pods.Where(other => other.Name != pod.Name && other.IsActive()).Select(DeletionCostOf).DefaultIfEmpty().Min();
        var cost = Math.Min(DeletionCostOf(pod), Math.Max(int.MinValue, lowest - 1));
        return pod.IsDoomed() && cost == DeletionCostOf(pod) ? null : new Patch()
            .Label(Marks.Plan, plan.ToString())
            .Annotation(Marks.FormerDeletionCost, pod.Annotation(Marks.FormerDeletionCost) ?? pod.Annotation(Marks.DeletionCost) ?? "")
            .Annotation(Marks.DeletionCost, cost.ToString(CultureInfo.InvariantCulture));
    }

    public static Patch Adoptable(KubeObject pod, KubeObject replicaSet) => pod.IsHeldByRollout()
        ? Labelled(replicaSet).Owners(pod.Metadata["ownerReferences"].Items().Where(owner => owner != pod.Controller))
        : Labelled(replicaSet);

    /// <summary>Leads to <see cref="IsHeldByRollout"/>.</summary>
    public static Patch HeldByRollout(KubeObject pod, KubeObject replicaSet)
    {
        var rollout = replicaSet.Controller!.DeepClone().AsObject();

        // Setting this needs a right on the Rollout's finalizers in some clusters.
        rollout.Remove("blockOwnerDeletion");
        return Labelled(replicaSet).Owners(pod.Metadata["ownerReferences"].Items().Append(rollout));
    }

    /// <summary>Null if the pod has no mark, or is on its way out.</summary>
    public static Patch? Clear(KubeObject pod)
    {
        if (pod.Label(Marks.Plan) is null || pod.IsDeleting)
        {
            return null;
        }

        var patch = new Patch().Label(Marks.Plan, null);
        foreach (var mark in Annotations)
        {
            patch.Annotation(mark, null);
        }

        return pod.Annotation(Marks.FormerDeletionCost) is { } former ? patch.Annotation(Marks.DeletionCost, former == "" ? null : former) : patch;
    }

    private static Patch Labelled(KubeObject replicaSet) => new Patch().Label(ReplacementPod.HashLabelOf(replicaSet), ReplacementPod.HashOf(replicaSet));

    private static long DeletionCostOf(KubeObject pod) =>
        int.TryParse(pod.Annotation(Marks.DeletionCost), CultureInfo.InvariantCulture, out var cost) ? cost : 0;
}
