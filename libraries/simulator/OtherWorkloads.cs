using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator.Objects;

namespace Restow.Simulator;

/// <summary>Workloads that a <see cref="ClusterBuilder"/> makes out of its plain ones.</summary>
internal static class OtherWorkloads
{
    /// <summary>A merge patch for a pod, which has then failed ever since its start.</summary>
    public const string CrashLooping = """
        {"status":{"conditions":[{"type":"Ready","status":"False","lastTransitionTime":"2024-01-01T00:00:00Z"}],
         "containerStatuses":[{"name":"app","image":"app","imageID":"","ready":false,"restartCount":200,
                               "state":{"waiting":{"reason":"CrashLoopBackOff"}}}]}}
        """;

    /// <summary>A fully promoted Argo Rollout, with a Service that selects on its hash. No controller acts on the Rollout itself.</summary>
    public static IReadOnlyList<string> Rollout(this ClusterBuilder cluster, string workload, IReadOnlyList<string> nodes, WorkloadOptions? options = null)
    {
        var pods = cluster.Deployment(workload, nodes, options);
        var items = cluster.Items.TakeLast(pods.Count + 2).ToList();
        var (rollout, replicaSet) = (items[0], items[1]);
        var hash = (string)replicaSet["metadata"]!["labels"]![WellKnownLabels.PodTemplateHash]!;
        rollout.Merge("""{"apiVersion":"argoproj.io/v1alpha1","kind":"Rollout","spec":{"strategy":{"type":null,"canary":{}}}}""");
        rollout.Child("metadata")["uid"] = GeneratedNames.UidOf($"{cluster.Name}/Rollout/{workload}");
        rollout["status"] = new JsonObject { ["observedGeneration"] = "1", ["phase"] = "Healthy", ["currentPodHash"] = hash, ["stableRS"] = hash };
        replicaSet.Child("metadata")["ownerReferences"] = new JsonArray(rollout.AsController());

        var service = cluster.Service(workload, options?.Namespace).Child("spec", "selector");
        JsonObject[] selectors = [service, replicaSet.Child("spec", "selector", "matchLabels"), replicaSet.Child("spec", "template", "metadata", "labels")];
        foreach (var labels in items.Skip(1).Select(item => item.Child("metadata", "labels")).Concat(selectors))
        {
            labels.Remove(WellKnownLabels.PodTemplateHash);
            labels[WellKnownLabels.RolloutHash] = hash;
        }

        return pods;
    }

    /// <summary>A Job with one running pod, whose name it returns. The pod ends only when it is told to.</summary>
    public static string Job(this ClusterBuilder cluster, string workload, string node, WorkloadOptions? options = null)
    {
        var once = (options ?? new()) with { PodSpec = """{"restartPolicy":"Never"}""", Spec = """{"manualSelector":true}""" };
        var pod = cluster.Owned("batch/v1", Kinds.Job, workload, [node], once)[0];
        cluster.Items[^2].Merge("""{"spec":{"replicas":null},"status":null}""");
        return pod;
    }
}
