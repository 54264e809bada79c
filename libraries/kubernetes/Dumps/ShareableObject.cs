using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Mapping;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Dumps;

/// <summary>
/// Cuts an object down to the fields that Restow reads. It goes by a list of what may pass, since a secret can stand almost
/// anywhere: in an environment value, an argument, a probe's header, a volume's options or an annotation.
/// </summary>
internal static class ShareableObject
{
    /// <summary>Stands for every member that no other path names.</summary>
    private const string AnyOther = "*";

    private static readonly string[] Metadata = Under(
        "metadata", "name namespace uid labels generation creationTimestamp deletionTimestamp finalizers ownerReferences annotations");

    private static readonly string[] Container =
    [
        .. Paths("name resources restartPolicy volumeMounts.name volumeMounts.readOnly"),
        .. Under("ports", "containerPort hostPort hostIP protocol"),
    ];

    private static readonly string[] ContainerStatus =
        Paths("name resources allocatedResources ready restartCount state.waiting.reason state.running");

    private static readonly string[] PodSpec =
    [
        .. Paths("nodeName nodeSelector affinity tolerations topologySpreadConstraints resources overhead os hostNetwork"),
        .. Paths("schedulerName runtimeClassName priorityClassName activeDeadlineSeconds terminationGracePeriodSeconds"),
        .. Paths("restartPolicy readinessGates schedulingGates resourceClaims.name"),
        .. Under("containers", Container),
        .. Under("initContainers", Container),
        .. Under("volumes", "name emptyDir hostPath persistentVolumeClaim csi.driver *.-"),
    ];

    private static readonly string[] Workload =
    [
        .. Under("spec", "replicas paused strategy minReadySeconds selector template.metadata.labels template.metadata.annotations"),
        .. Under("spec", "podManagementPolicy scaleStrategy.disablePVCReuse"),
        .. Under("spec.template.spec", PodSpec),
        .. Under("status", "observedGeneration replicas readyReplicas updatedReplicas updateRevision numberReady"),
    ];

    private static readonly string[] MachineGroup = Under("spec", "replicas clusterName template.spec.failureDomain");

    private static readonly string[] Conditions = Under("status.conditions", "type status reason lastTransitionTime");

    private static readonly Dictionary<string, Selection> ByKind = new Dictionary<string, string[]>
    {
        ["Node"] = [.. Paths("spec.unschedulable spec.taints spec.providerID status.capacity status.allocatable"), .. Conditions],
        ["Pod"] =
        [
            .. Under("spec", PodSpec),
            .. Conditions,
            .. Under("status", "phase startTime nominatedNodeName resize resources allocatedResources"),
            .. Under("status.containerStatuses", ContainerStatus),
            .. Under("status.initContainerStatuses", ContainerStatus),
        ],
        ["Deployment"] = Workload,
        ["ReplicaSet"] = Workload,
        ["StatefulSet"] = Workload,
        ["DaemonSet"] = Workload,
        [OwnerKinds.ReplicationController] = Workload,
        [OwnerKinds.CloneSet] = Workload,
        [OwnerKinds.KruiseStatefulSet] = Workload,
        [OwnerKinds.Rollout] =
        [
            .. Under("spec", "replicas paused restartAt strategy.canary.maxSurge strategy.blueGreen.-"),
            .. Under("status", "observedGeneration phase abort pauseConditions restartedAt currentPodHash stableRS blueGreen.activeSelector"),
        ],
        [OwnerKinds.PostgresCluster] = Paths("spec.instances status.phase"),
        [OwnerKinds.StrimziPodSet] = Paths("spec.pods.- status.currentPods"),
        ["Service"] = Under("spec", "selector externalTrafficPolicy"),
        ["PodDisruptionBudget"] = Paths("spec status.disruptionsAllowed status.currentHealthy status.desiredHealthy"),
        ["HorizontalPodAutoscaler"] = Paths("spec.scaleTargetRef"),
        ["ResourceQuota"] = Paths("spec status"),
        ["PersistentVolumeClaim"] = Paths("spec.accessModes spec.volumeName status.phase"),
        ["PersistentVolume"] = Paths("spec.nodeAffinity spec.csi.driver spec.*.- status.phase"),
        ["CSINode"] = Under("spec.drivers", "name allocatable"),
        ["PodMetrics"] = Paths("containers.name containers.usage"),
        ["VerticalPodAutoscaler"] = Paths("spec.targetRef spec.updatePolicy status.recommendation"),
        ["NodePool"] = Under("spec", "replicas disruption limits template.metadata.labels template.spec"),
        ["ConfigMap"] = Paths("data.status"),
        ["MachineDeployment"] = MachineGroup,
        ["MachineSet"] = MachineGroup,
    }.ToDictionary(kind => kind.Key, kind => Selection.Of([.. Metadata, .. kind.Value]));

    private static readonly Selection MetadataOnly = Selection.Of(Metadata);

    public static JsonObject Of(ResourceKind kind, JsonElement item)
    {
        var shared = Cut(item, ByKind.GetValueOrDefault(kind.Kind, MetadataOnly))!.AsObject();
        shared.Insert(0, "apiVersion", kind.ApiVersion);
        shared.Insert(1, "kind", kind.Written);
        return shared;
    }

    private static string[] Paths(string names) => names.Split(' ');

    private static string[] Under(string parent, string names) => Under(parent, Paths(names));

    private static string[] Under(string parent, string[] paths) => Array.ConvertAll(paths, path => $"{parent}.{path}");

    private static JsonNode? Cut(JsonElement value, Selection selection)
    {
        if (selection.Count == 0)
        {
            return JsonSerializer.SerializeToNode(value);
        }

        if (value.ValueKind == JsonValueKind.Array)
        {
            return new JsonArray([.. value.EnumerateArray().Select(item => Cut(item, selection)).OfType<JsonNode>()]);
        }

        if (value.ValueKind != JsonValueKind.Object)
        {
            return null;
        }

        JsonObject cut = [];
        foreach (var member in value.EnumerateObject())
        {
            if ((selection.GetValueOrDefault(member.Name) ?? selection.GetValueOrDefault(AnyOther)) is { } inner
                && (member.Name == "annotations" ? Annotations(member.Value) : Cut(member.Value, inner)) is { } kept)
            {
                cut[member.Name] = kept;
            }
        }

        return cut;
    }

    private static JsonObject Annotations(JsonElement annotations) => new(
        from mark in new Field(annotations).Members()
        where MetadataMapper.IsKept(mark.Key)
            || MetadataMapper.SendsTrafficToPods(mark.Key, mark.Value)
            || PoolMapper.Reads(mark.Key)
            || mark.Key is "deployment.kubernetes.io/revision" or "rollout.argoproj.io/revision"
        select KeyValuePair.Create(mark.Key, (JsonNode?)mark.Value.Text()));

    /// <summary>The members to keep. One with none of its own is kept whole, so <c>-</c>, which no field is called, keeps an empty object.</summary>
    private sealed class Selection : Dictionary<string, Selection>
    {
        public static Selection Of(IEnumerable<string> paths)
        {
            Selection root = [];
            foreach (var path in paths)
            {
                var level = root;
                foreach (var name in path.Split('.'))
                {
                    level.TryAdd(name, []);
                    level = level[name];
                }
            }

            return root;
        }
    }
}
