using System.Text.Json.Nodes;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Admission;

/// <summary>Builds a pod that Services select and its ReplicaSet does not count, from the template that is already in the cluster.</summary>
internal static class ReplacementPod
{
    /// <summary>A replacement starts with neither, since either would show it as committed.</summary>
    public static readonly string[] HashLabels = [WellKnownLabels.PodTemplateHash, WellKnownLabels.RolloutHash];

    /// <param name="model">A template or a pod to take the labels, annotations and spec from. By default the ReplicaSet's template.</param>
    public static KubeObject Build(MoveOrder order, KubeObject replicaSet, Guid plan, JsonNode? model = null)
    {
        var move = order.Move;
        var pod = From(model ?? replicaSet.Spec!["template"]!, replicaSet);
        var (labels, annotations) = (pod.Metadata.Child("labels"), pod.Metadata.Child("annotations"));
        pod.Metadata["name"] = order.Replacement;
        Array.ForEach(HashLabels, label => labels.Remove(label));
        labels[Marks.Plan] = plan.ToString();
        annotations[Marks.Workload] = move.Workload;
        if (move.WorkloadKind is { } kind)
        {
            annotations[PlanMarks.WorkloadKind] = kind;
        }

        if (!order.Move.ChangesCluster)
        {
            annotations[Marks.Replaces] = move.Pod;
        }

        // A node affinity would stay on the pod, and pin it for other tools.
        pod.Spec!["nodeName"] = move.To.Node;
        LabelKeys.ResolveHash(pod.Spec, replicaSet);
        return pod;
    }

    /// <summary>The pod as the ReplicaSet itself would ask for it. Only for a dry run.</summary>
    public static KubeObject Own(KubeObject replicaSet)
    {
        var pod = From(replicaSet.Spec!["template"]!, replicaSet);
        pod.Metadata["generateName"] = $"{replicaSet.Name}-";
        pod.Metadata["ownerReferences"]![0]!["controller"] = true;
        return pod;
    }

    public static string HashLabelOf(KubeObject replicaSet) =>
        replicaSet.ControllerKind == OwnerKinds.Rollout ? WellKnownLabels.RolloutHash : WellKnownLabels.PodTemplateHash;

    /// <summary>Null if the ReplicaSet does not select on it.</summary>
    public static string? HashOf(KubeObject replicaSet) => (string?)replicaSet.Spec?["selector"]?["matchLabels"]?[HashLabelOf(replicaSet)];

    private static KubeObject From(JsonNode model, KubeObject replicaSet) => new(ResourceKinds.Pod, new JsonObject
    {
        ["apiVersion"] = "v1",
        ["kind"] = "Pod",
        ["metadata"] = new JsonObject
        {
            ["namespace"] = replicaSet.Namespace,
            ["labels"] = model["metadata"]?["labels"]?.DeepClone(),
            ["annotations"] = model["metadata"]?["annotations"]?.DeepClone(),
            ["finalizers"] = model["metadata"]?["finalizers"]?.DeepClone(),

            // An owner but no controller: the pod goes if the ReplicaSet does, and can still be adopted.
            ["ownerReferences"] = new JsonArray(new JsonObject { ["apiVersion"] = "apps/v1", ["kind"] = "ReplicaSet", ["name"] = replicaSet.Name, ["uid"] = replicaSet.Uid }),
        },
        ["spec"] = model["spec"]?.DeepClone() ?? new JsonObject(),
    });
}
