using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using Restow.Agent.Api;

namespace Restow.Agent.Moves;

internal static class PodHealth
{
    /// <summary>As a ReplicaSet counts: not finished, and not being deleted.</summary>
    public static bool IsActive([NotNullWhen(true)] this KubeObject? pod) => pod is { IsDeleting: false } && !pod.HasFinished();

    public static bool Serves([NotNullWhen(true)] this KubeObject? pod) => pod.IsActive() && (string?)pod.Condition("Ready")?["status"] == "True";

    public static bool HasFinished(this KubeObject pod) => (string?)pod.Status?["phase"] is "Succeeded" or "Failed";

    /// <summary>Waiting will not help. A failed image pull is not among these: it may be a registry's rate limit.</summary>
    public static bool IsHopeless(this KubeObject pod) =>
        pod.HasFinished() || pod.WaitingStates().Any(state => (string?)state["reason"] is "CrashLoopBackOff" or "InvalidImageName" or "ErrImageNeverPull");

    /// <summary>Another pod took its room on the node just before it got there, which is no fault of its workload.</summary>
    public static bool HasLostRaceForRoom(this KubeObject pod) =>
        pod.HasFinished() && ((string?)pod.Status?["reason"])?.StartsWith("OutOf", StringComparison.Ordinal) == true;

    public static bool IsUnschedulable(this KubeObject pod) => (string?)pod.Condition("PodScheduled")?["reason"] == "Unschedulable" && pod.NodeName() is null;

    public static string? NodeName(this KubeObject pod) => (string?)pod.Spec?["nodeName"];

    /// <summary>Why it does not serve, in the cluster's own words.</summary>
    public static string Trouble(this KubeObject pod)
    {
        var causes = pod.WaitingStates().OrderBy(state => (string?)state["reason"] is "PodInitializing" or "ContainerCreating")
            .Prepend(pod.Status).Append(pod.Condition("PodScheduled")).Append(pod.Condition("Ready"));
        return causes.FirstOrDefault(cause => cause?["reason"] is not null) is { } found
            ? $"{found["reason"]}{(found["message"] is { } message ? $": {message}" : "")}"
            : $"it is {(string?)pod.Status?["phase"] ?? "Pending"}";
    }

    /// <summary>Changes when the pod has stopped serving, even if only between two looks.</summary>
    public static string? ReadySince(this KubeObject pod) => pod.Serves() ? (string?)pod.Condition("Ready")?["lastTransitionTime"] ?? "" : null;

    private static JsonNode? Condition(this KubeObject pod, string type) => pod.Status?["conditions"].Items().FirstOrDefault(condition => (string?)condition["type"] == type);

    private static IEnumerable<JsonNode> WaitingStates(this KubeObject pod) =>
        (pod.Status?["initContainerStatuses"]).Items().Concat((pod.Status?["containerStatuses"]).Items()).Select(container => container["state"]?["waiting"]).OfType<JsonNode>();
}
