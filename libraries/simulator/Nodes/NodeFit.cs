using System.Text.Json;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Nodes;

/// <summary>The checks that the scheduler and the kubelet share: those that need only one node and its pods.</summary>
internal static class NodeFit
{
    /// <param name="neighbours">The pods that hold room on the node.</param>
    /// <returns>The kubelet's reason and message, or null if the pod fits.</returns>
    public static (string Reason, string Message)? Refusal(KubeObject pod, KubeObject node, IReadOnlyList<KubeObject> neighbours)
    {
        var allocatable = Amounts.Of(node.Status.At("allocatable"));
        foreach (var resource in pod.Requests.Names.Where(resource => pod.Requests[resource] > 0))
        {
            var (wanted, used) = (pod.Requests[resource], neighbours.Sum(other => other.Requests[resource]));
            if (used + wanted > allocatable[resource])
            {
                return ($"OutOf{resource}", $"Node didn't have enough resource: {resource}, requested: {Amounts.Format(wanted)}, "
                    + $"used: {Amounts.Format(used)}, capacity: {Amounts.Format(allocatable[resource])}");
            }
        }

        return !MatchesSelectors(pod, node) ? ("NodeAffinity", "Predicate NodeAffinity failed")
            : HostPorts(pod).Any(port => neighbours.SelectMany(HostPorts).Any(port.Clashes)) ? ("NodePorts", "Predicate NodePorts failed")
            : !Tolerates(pod, node, "NoExecute") ? ("TaintToleration", "Predicate TaintToleration failed")
            : null;
    }

    public static bool MatchesSelectors(KubeObject pod, KubeObject node) =>
        Selection.HasAll(node.Labels, pod.Spec.At("nodeSelector"))
        && pod.Spec.At("affinity", "nodeAffinity", "requiredDuringSchedulingIgnoredDuringExecution").SelectsNode(node);

    public static bool Tolerates(KubeObject pod, KubeObject node, string effect) =>
        node.Spec.Items("taints").Where(taint => taint.Text("effect") == effect).All(taint => pod.Spec.Items("tolerations").Any(toleration =>
            IsBlankOr(toleration.Text("effect"), effect)
            && IsBlankOr(toleration.Text("key"), taint.Text("key"))
            && (toleration.Text("operator") == "Exists" || (toleration.Text("value") ?? "") == (taint.Text("value") ?? ""))));

    private static bool IsBlankOr(string? value, string? other) => string.IsNullOrEmpty(value) || value == other;

    private static IEnumerable<Port> HostPorts(KubeObject pod)
    {
        var field = pod.Spec.Flag("hostNetwork") ? "containerPort" : "hostPort";
        return pod.Spec.Items("containers").Concat(pod.Spec.Items("initContainers").Where(init => init.Text("restartPolicy") == "Always"))
            .SelectMany(container => container.Items("ports"))
            .Where(port => port.Count(field) > 0)
            .Select(port => new Port(port.Count(field), port.Text("protocol") ?? "TCP", AddressOf(port)));
    }

    private static string? AddressOf(JsonElement port) => port.Text("hostIP") is { Length: > 0 } address and not "0.0.0.0" ? address : null;

    /// <param name="Address">Null for every address of the node.</param>
    private sealed record Port(int Number, string Protocol, string? Address)
    {
        public bool Clashes(Port other) => Number == other.Number && Protocol == other.Protocol && (Address is null || other.Address is null || Address == other.Address);
    }
}
