using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Mobility;

/// <summary>Where and for which pod a spec is judged.</summary>
/// <param name="Schedulers">Those that the user vouches for.</param>
internal readonly record struct Setting(Cluster Cluster, Pod Pod, IReadOnlyList<string> Schedulers);

/// <summary>What in a pod's spec ties it to its node, or cannot be judged.</summary>
internal static class ShapePins
{
    /// <summary>GKE gives it to every pod under the profile <c>optimize-utilization</c>. It only scores nodes otherwise.</summary>
    private const string PackingScheduler = "gke.io/optimize-utilization-scheduler";

    public static Fault? Of(PodShape shape, Setting setting) => shape switch
    {
        { HasResourceClaims: true } => new("ResourceClaim", "has a resource claim, which only the scheduler can allocate"),
        { HasSchedulingGates: true } => new("SchedulingGate", "has a scheduling gate, which Restow must not bypass"),
        { FixedNode: { } node } => new("FixedNode", $"is tied to {node} by the nodeName in its template"),
        { SchedulerName: { } scheduler and not ("default-scheduler" or PackingScheduler) } when !setting.Schedulers.Contains(scheduler) =>
            new("ForeignScheduler", $"is placed by the scheduler {scheduler}, whose rules Restow does not know")
            {
                Remedy = $"if it filters nodes as the default one does, --scheduler {scheduler} would free it",
            },
        _ => OfVolumes(shape, setting.Cluster, setting.Pod) ?? OfOperators(shape),
    };

    public static Fault? OfVolumes(PodShape shape, Cluster cluster, Pod pod) =>
        shape.Volumes.Count == 0 ? null : shape.Volumes.Select(volume => OfVolume(volume, cluster, pod)).FirstOrDefault(pin => pin is not null);

    // A disk that offers ReadOnlyMany beside ReadWriteOnce may well be mounted for writing.
    public static bool IsSingleWriter(ClaimFact claim) => !claim.AccessModes.Contains("ReadWriteMany") && claim.AccessModes is not ["ReadOnlyMany"];

    private static Fault? OfVolume(PodVolume volume, Cluster cluster, Pod pod) => volume.Type switch
    {
        "persistentVolumeClaim" => OfClaim(volume.Claim, cluster, pod.Namespace, pod.Restarts),
        "hostPath" => HostPaths.MayBeLeft(volume, pod) ? null : new("HostPath", $"mounts the hostPath volume {volume.Name}, which may hold data"),

        // Its claim would wait for the scheduler to choose a node.
        "ephemeral" => new("EphemeralVolume", $"has the ephemeral volume {volume.Name}, which only the scheduler can provision"),
        "csi" or "nfs" or "cephfs" or "glusterfs" or "azureFile" => null,
        _ => new("UnknownVolume", $"mounts the {volume.Type} volume {volume.Name}, which two nodes may not be able to share"),
    };

    /// <param name="restarts">The pod gives its volumes up before its successor needs them.</param>
    private static Fault? OfClaim(string? name, Cluster cluster, string @namespace, bool restarts)
    {
        if (cluster.FindClaim(@namespace, name) is not { Deleting: false } claim)
        {
            return new("MissingClaim", $"mounts the claim {name}, which is not in the input or is being deleted");
        }

        if (!restarts && IsSingleWriter(claim))
        {
            return new("SingleWriterVolume", $"mounts the claim {name}, which only one node can attach");
        }

        return cluster.FindVolume(claim) switch
        {
            null => new("MissingVolume", $"mounts the claim {name}, whose volume is not bound or not in the input"),
            { Type: "local" or "hostPath" } => new("LocalVolume", $"mounts the claim {name}, whose data is on its node"),
            { Type: "" } when restarts => new("UnknownVolume", $"mounts the claim {name}, whose volume is of a type that Restow does not know"),
            _ => null,
        };
    }

    private static Fault? OfOperators(PodShape shape)
    {
        if (shape is { NodeAffinity: null, Affinity.Count: 0, AntiAffinity.Count: 0, Spread.Count: 0 })
        {
            return null;
        }

        var unknown = shape.Affinity.Concat(shape.AntiAffinity).SelectMany(term => new[] { term.Selector, term.NamespaceSelector })
            .Concat(shape.Spread.Select(spread => spread.Selector))
            .SelectMany(selector => selector?.Requirements ?? [])
            .Concat((shape.NodeAffinity ?? []).SelectMany(term => term.Labels.Concat(term.Fields)))
            .FirstOrDefault(requirement => requirement.IsMetBy(null) is null);
        return unknown is null ? null : new("UnknownOperator", $"has a placement rule with the operator {unknown.Operator}, which Restow does not know");
    }
}
