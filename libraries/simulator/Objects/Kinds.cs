using Restow.Kubernetes.Objects;

namespace Restow.Simulator.Objects;

/// <summary>The kinds that the simulator serves: all that Restow reads or writes.</summary>
internal static class Kinds
{
    public const string Pod = "Pod";
    public const string Node = "Node";
    public const string Namespace = "Namespace";
    public const string Deployment = "Deployment";
    public const string ReplicaSet = "ReplicaSet";
    public const string StatefulSet = "StatefulSet";
    public const string Job = "Job";
    public const string Service = "Service";
    public const string EndpointSlice = "EndpointSlice";
    public const string Quota = "ResourceQuota";
    public const string Budget = "PodDisruptionBudget";
    public const string DaemonSet = "DaemonSet";
    public const string NodeClaim = "NodeClaim";
    public const string MachineSet = "MachineSet";
    public const string Machine = "Machine";

    public static IReadOnlyDictionary<string, ResourceKind> Served { get; } = ResourceKinds.All.Concat(ResourceKinds.Optional)
        .Append(ResourceKinds.NodeClaim)
        .Append(new ResourceKind("Lease", "coordination.k8s.io/v1", "leases", Namespaced: true))
        .Append(new ResourceKind(EndpointSlice, "discovery.k8s.io/v1", "endpointslices", Namespaced: true))
        .Append(new ResourceKind("Endpoints", "v1", "endpoints", Namespaced: true))
        .ToDictionary(kind => kind.Kind);

    /// <summary>The kind as error messages name it: <c>pods</c>, <c>deployments.apps</c>.</summary>
    public static string ResourceName(string kind) =>
        Served[kind].ApiVersion.Split('/') is [var group, _] ? $"{Served[kind].Plural}.{group}" : Served[kind].Plural;
}
