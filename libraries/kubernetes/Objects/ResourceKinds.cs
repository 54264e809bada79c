using System.Collections.Frozen;
using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Objects;

/// <param name="Kind">With its API group after a dot, where another kind has the same name.</param>
/// <param name="ApiVersion">The version to ask a cluster for, such as <c>v1</c> or <c>apps/v1</c>.</param>
internal sealed record ResourceKind(string Kind, string ApiVersion, string Plural, bool Namespaced)
{
    /// <summary>The kind as its objects state it.</summary>
    public string Written => Kind.Split('.')[0];

    /// <summary>Versions to ask for if the cluster does not serve <see cref="ApiVersion"/>.</summary>
    public IReadOnlyList<string> OtherVersions { get; init; } = [];

    /// <summary>Set if Restow reads only this one object of the kind.</summary>
    public (string Namespace, string Name)? Only { get; init; }

    /// <summary>
    /// Whether an object that states this API version is of this kind. Operators reuse the names: Longhorn
    /// and OpenShift each have a <c>Node</c>, and Knative has a <c>Service</c>.
    /// </summary>
    public bool Covers(string? apiVersion) =>
        string.IsNullOrEmpty(apiVersion) || GroupOf(apiVersion).SequenceEqual(GroupOf(ApiVersion)) || GroupOf(apiVersion) is "extensions";

    private static ReadOnlySpan<char> GroupOf(string apiVersion) => apiVersion.AsSpan(0, Math.Max(0, apiVersion.IndexOf('/', StringComparison.Ordinal)));
}

/// <summary>Every kind that Restow reads.</summary>
internal static class ResourceKinds
{
    public static ResourceKind Node { get; } = new("Node", "v1", "nodes", Namespaced: false);

    public static ResourceKind Pod { get; } = new("Pod", "v1", "pods", Namespaced: true);

    public static ResourceKind Deployment { get; } = new("Deployment", "apps/v1", "deployments", Namespaced: true);

    public static ResourceKind ReplicaSet { get; } = new("ReplicaSet", "apps/v1", "replicasets", Namespaced: true);

    public static ResourceKind StatefulSet { get; } = new("StatefulSet", "apps/v1", "statefulsets", Namespaced: true);

    public static ResourceKind Budget { get; } = new("PodDisruptionBudget", "policy/v1", "poddisruptionbudgets", Namespaced: true);

    public static ResourceKind NodePool { get; } =
        new("NodePool", "karpenter.sh/v1", "nodepools", Namespaced: false) { OtherVersions = ["karpenter.sh/v1beta1"] };

    /// <summary>Read only by an agent that buys nodes.</summary>
    public static ResourceKind NodeClaim { get; } = new("NodeClaim", "karpenter.sh/v1", "nodeclaims", Namespaced: false);

    public static ResourceKind MachineDeployment { get; } = ClusterApi("MachineDeployment", "machinedeployments");

    public static ResourceKind MachineSet { get; } = ClusterApi("MachineSet", "machinesets");

    public static ResourceKind Machine { get; } = ClusterApi("Machine", "machines");

    /// <summary>They may live in a management cluster.</summary>
    public static IReadOnlyList<ResourceKind> OfClusterApi { get; } = [MachineDeployment, MachineSet, Machine];

    /// <summary>The kinds that no plan can do without. An agent watches them.</summary>
    public static IReadOnlyList<ResourceKind> All { get; } =
    [
        Node,
        new("Namespace", "v1", "namespaces", Namespaced: false),
        Pod,
        Deployment,
        ReplicaSet,
        StatefulSet,
        new("DaemonSet", "apps/v1", "daemonsets", Namespaced: true),
        new("Job", "batch/v1", "jobs", Namespaced: true),
        new("Service", "v1", "services", Namespaced: true),
        Budget,
        new("HorizontalPodAutoscaler", "autoscaling/v1", "horizontalpodautoscalers", Namespaced: true),
        new("ResourceQuota", "v1", "resourcequotas", Namespaced: true),
        new("PersistentVolumeClaim", "v1", "persistentvolumeclaims", Namespaced: true),
        new("PersistentVolume", "v1", "persistentvolumes", Namespaced: false),
        new("CSINode", "storage.k8s.io/v1", "csinodes", Namespaced: false),
    ];

    /// <summary>The optional kinds that own pods. Most clusters have none of them.</summary>
    public static IReadOnlyList<ResourceKind> OtherOwners { get; } =
    [
        new(OwnerKinds.ReplicationController, "v1", "replicationcontrollers", Namespaced: true),
        new(OwnerKinds.Rollout, "argoproj.io/v1alpha1", "rollouts", Namespaced: true),
        new(OwnerKinds.CloneSet, "apps.kruise.io/v1alpha1", "clonesets", Namespaced: true),
        new(OwnerKinds.KruiseStatefulSet, "apps.kruise.io/v1beta1", "statefulsets", Namespaced: true),
        new(OwnerKinds.PostgresCluster, "postgresql.cnpg.io/v1", "clusters", Namespaced: true),
        new(OwnerKinds.StrimziPodSet, "core.strimzi.io/v1", "strimzipodsets", Namespaced: true)
        {
            OtherVersions = ["core.strimzi.io/v1beta2"],
        },
    ];

    /// <summary>The kinds that a cluster may lack or withhold. An agent polls them.</summary>
    public static IReadOnlyList<ResourceKind> Optional { get; } =
    [
        .. OtherOwners,
        new("PodMetrics", "metrics.k8s.io/v1beta1", "pods", Namespaced: true),
        new("VerticalPodAutoscaler", "autoscaling.k8s.io/v1", "verticalpodautoscalers", Namespaced: true),
        NodePool,
        new("ConfigMap", "v1", "configmaps", Namespaced: true) { Only = ("kube-system", "cluster-autoscaler-status") },
        .. OfClusterApi,
    ];

    private static FrozenDictionary<string, ResourceKind> ByKind { get; } =
        All.Concat(Optional).ToFrozenDictionary(kind => kind.Kind, StringComparer.OrdinalIgnoreCase);

    /// <summary>Null for a kind that Restow does not read.</summary>
    public static ResourceKind? Find(string kind, string? apiVersion = null) =>
        ByKind.GetValueOrDefault(kind) is { } known && known.Covers(apiVersion) ? known
        : apiVersion?.Split('/') is [var group, _] ? ByKind.GetValueOrDefault($"{kind}.{group}")
        : null;

    private static ResourceKind ClusterApi(string kind, string plural) =>
        new(kind, "cluster.x-k8s.io/v1beta2", plural, Namespaced: true) { OtherVersions = ["cluster.x-k8s.io/v1beta1"] };
}
