using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests;

/// <summary>The request bodies with which Restow moves a pod.</summary>
internal static class Moves
{
    public const string ReplacementName = "replacement";

    public const string LowestCost = """{"metadata":{"annotations":{"controller.kubernetes.io/pod-deletion-cost":"-2147483647"}}}""";

    public static JsonObject Replacement(KubeObject replicaSet, string node)
    {
        var pod = replicaSet.Edit().Child("spec", "template").Copy();
        pod.Child("metadata", "labels").Remove(WellKnownLabels.PodTemplateHash);
        pod.Child("metadata")["name"] = ReplacementName;
        pod.Child("metadata")["ownerReferences"] = new JsonArray(
            new JsonObject { ["apiVersion"] = "apps/v1", ["kind"] = Kinds.ReplicaSet, ["name"] = replicaSet.Name, ["uid"] = replicaSet.Uid });
        pod.Child("spec")["nodeName"] = node;
        return pod;
    }

    public static string HashLabel(KubeObject replicaSet)
    {
        var patch = new JsonObject();
        patch.Child("metadata", "labels")[WellKnownLabels.PodTemplateHash] = replicaSet.Labels[WellKnownLabels.PodTemplateHash];
        return patch.ToJsonString();
    }
}
