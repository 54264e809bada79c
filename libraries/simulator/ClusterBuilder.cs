using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;
using Restow.Simulator.Controllers;
using Restow.Simulator.Objects;

namespace Restow.Simulator;

/// <summary>Writes a settled cluster as Kubernetes objects. The same calls always give the same names and uids.</summary>
/// <param name="region">Of the nodes that name none.</param>
internal sealed class ClusterBuilder(string name, string region = "r0")
{
    private const string LongAgo = "2024-01-01T00:00:00Z";
    private const string ClaimSpec = """{"accessModes":["ReadWriteOnce"],"resources":{"requests":{"storage":"1Gi"}}}""";

    private readonly List<JsonObject> _items = [];
    private readonly HashSet<string> _namespaces = [];

    public string Name => name;

    public string DefaultNamespace { get; init; } = "default";

    /// <summary>Owners come before what they own. The objects may still be edited.</summary>
    public IReadOnlyList<JsonObject> Items => _items;

    public IEnumerable<(string Kind, JsonElement Item)> Objects() =>
        from item in _items
        let written = (string)item["kind"]!
        select (ResourceKinds.Find(written, (string?)item["apiVersion"])?.Kind ?? written, item.Freeze());

    /// <summary>As <c>kubectl get -o json</c> prints it.</summary>
    public string ToJson() => new JsonObject
    {
        ["apiVersion"] = "v1",
        ["kind"] = "List",
        ["items"] = new JsonArray([.. _items.Select(item => item.DeepClone())]),
    }.ToJsonString();

    /// <summary>Adds an object of any kind. <paramref name="body"/> is a JSON merge patch for the whole object.</summary>
    public JsonObject Add(string apiVersion, string kind, string? @namespace, string objectName, string? body = null)
    {
        var metadata = new JsonObject
        {
            ["name"] = objectName,
            ["uid"] = GeneratedNames.UidOf($"{name}/{kind}/{@namespace}/{objectName}"),
            ["creationTimestamp"] = LongAgo,
        };
        if (@namespace is not null)
        {
            Namespace(@namespace);
            metadata["namespace"] = @namespace;
        }

        var item = new JsonObject { ["apiVersion"] = apiVersion, ["kind"] = kind, ["metadata"] = metadata }.Merge(body);
        _items.Add(item);
        return item;
    }

    /// <summary>A namespace is added on first use; call this only to patch it.</summary>
    public void Namespace(string @namespace, string? patch = null)
    {
        if (_namespaces.Add(@namespace))
        {
            Add("v1", "Namespace", null, @namespace).Child("metadata", "labels")["kubernetes.io/metadata.name"] = @namespace;
        }

        if (patch is not null)
        {
            _items.First(item => (string?)item["kind"] == "Namespace" && (string?)item["metadata"]!["name"] == @namespace).Merge(patch);
        }
    }

    /// <summary>A Ready node. Use <see cref="MergePatch.Merge(JsonObject, string)"/> on the result for labels, taints or a cordon.</summary>
    /// <param name="price">Written as the node's price annotation.</param>
    public JsonObject Node(
        string nodeName, double? price = null, double cpu = 8, double memoryGi = 32, string? inRegion = null, string? zone = null, string instanceType = "standard-8")
    {
        var node = Add("v1", "Node", null, nodeName);
        node["metadata"]!["labels"] = new JsonObject
        {
            [WellKnownLabels.Hostname] = nodeName,
            [WellKnownLabels.Os] = "linux",
            ["kubernetes.io/arch"] = "amd64",
            [WellKnownLabels.Region] = inRegion ?? region,
            [WellKnownLabels.Zone] = zone ?? $"{inRegion ?? region}a",
            [WellKnownLabels.InstanceType] = instanceType,
        };
        if (price is { } hourly)
        {
            node.Child("metadata", "annotations")[RestowAnnotations.HourlyPrice] = hourly.ToString(CultureInfo.InvariantCulture);
        }

        var size = Amounts(cpu, memoryGi * 1024);
        size["pods"] = "110";
        node["spec"] = new JsonObject();
        node["status"] = new JsonObject { ["capacity"] = size.Copy(), ["allocatable"] = size, ["conditions"] = ReadyLongAgo() };
        return node;
    }

    /// <summary>A Deployment, its ReplicaSet and one Ready pod on each of <paramref name="nodes"/>; none makes 0 replicas.</summary>
    /// <returns>The pods' names, in the order of their nodes.</returns>
    public IReadOnlyList<string> Deployment(string workload, IReadOnlyList<string> nodes, WorkloadOptions? options = null)
    {
        options ??= new();
        var deployment = Workload("apps/v1", "Deployment", workload, options);
        var spec = deployment.Child("spec");
        spec["replicas"] = nodes.Count;
        spec.Child("strategy")["type"] ??= "RollingUpdate";
        deployment.Child("metadata", "annotations")["deployment.kubernetes.io/revision"] = "1";

        var hash = GeneratedNames.HashOf($"{name}/{spec["template"]!.ToJsonString()}", 9);
        var replicaSet = Add("apps/v1", "ReplicaSet", NamespaceOf(options), $"{workload}-{hash}");
        var template = spec.Child("template").Copy();
        var selector = spec.Child("selector").Copy();
        template.Child("metadata", "labels")[WellKnownLabels.PodTemplateHash] = hash;
        selector.Child("matchLabels")[WellKnownLabels.PodTemplateHash] = hash;
        replicaSet["spec"] = new JsonObject { ["replicas"] = nodes.Count, ["selector"] = selector, ["template"] = template };
        replicaSet.Child("spec").Put("minReadySeconds", spec["minReadySeconds"]?.DeepClone());
        var metadata = replicaSet.Child("metadata");
        metadata["generation"] = 1;
        metadata["labels"] = template.Child("metadata", "labels").Copy();
        metadata["annotations"] = deployment.Child("metadata", "annotations").Copy();
        metadata["ownerReferences"] = new JsonArray(deployment.AsController());

        deployment["status"] = SettledStatus(nodes.Count, "updatedReplicas");
        replicaSet["status"] = SettledStatus(nodes.Count, "fullyLabeledReplicas");
        return PodsOf(replicaSet, nodes, index => GeneratedNames.HashOf($"{hash}/{index}", 5));
    }

    /// <param name="withVolumes">Each pod gets a claim of its own from a template named <c>data</c>, bound to a disk in its node's zone.</param>
    public IReadOnlyList<string> StatefulSet(string workload, IReadOnlyList<string> nodes, WorkloadOptions? options = null, bool withVolumes = false)
    {
        options ??= new();
        var set = Workload("apps/v1", Kinds.StatefulSet, workload, options);
        set.Child("spec")["replicas"] = nodes.Count;
        set.Child("spec")["serviceName"] = workload;
        set["status"] = SettledStatus(nodes.Count, "updatedReplicas");
        var names = PodsOf(set, nodes, index => index.ToString(CultureInfo.InvariantCulture));
        if (withVolumes)
        {
            set.Child("spec")["volumeClaimTemplates"] = JsonNode.Parse($$"""[{"metadata":{"name":"data"},"spec":{{ClaimSpec}}}]""");
            foreach (var (pod, node) in _items[^names.Count..].Zip(nodes))
            {
                StatefulSetController.MountClaims(set.Freeze(), pod);
                var zone = _items.Find(item => (string?)item["kind"] == Kinds.Node && (string?)item["metadata"]!["name"] == node)!["metadata"]!["labels"]![WellKnownLabels.Zone];
                Disk($"data-{pod["metadata"]!["name"]}", (string)zone!, NamespaceOf(options));
            }
        }

        return names;
    }

    /// <summary>A workload of any kind that owns its pods directly, with one Ready pod on each of <paramref name="nodes"/>.</summary>
    public IReadOnlyList<string> Owned(string apiVersion, string kind, string workload, IReadOnlyList<string> nodes, WorkloadOptions? options = null)
    {
        var owner = Workload(apiVersion, kind, workload, options ?? new());
        owner.Child("spec")["replicas"] = nodes.Count;
        owner["status"] = SettledStatus(nodes.Count, "updatedReplicas");
        if (kind == OwnerKinds.ReplicationController)
        {
            owner.Child("spec")["selector"] = AppLabel(workload);
        }

        return PodsOf(owner, nodes, index => index.ToString(CultureInfo.InvariantCulture));
    }

    /// <summary>A claim, bound to a CSI volume that one node of the zone can attach at a time.</summary>
    public void Disk(string claim, string zone, string? @namespace = null)
    {
        @namespace ??= DefaultNamespace;
        var volume = $"{@namespace}-{claim}";
        Add("v1", "PersistentVolumeClaim", @namespace, claim, """{"status":{"phase":"Bound"}}""").Child("spec").Merge(ClaimSpec)["volumeName"] = volume;
        Add("v1", "PersistentVolume", null, volume).Child("spec").Merge($$$"""
            {"accessModes":["ReadWriteOnce"],"capacity":{"storage":"1Gi"},"csi":{"driver":"disk.example.test","volumeHandle":"{{{volume}}}"},
             "nodeAffinity":{"required":{"nodeSelectorTerms":[{"matchExpressions":[{"key":"{{{WellKnownLabels.Zone}}}","operator":"In","values":["{{{zone}}}"]}]}]} } }
            """);
    }

    /// <summary>A DaemonSet with a pod on every node added so far.</summary>
    public IReadOnlyList<string> DaemonSet(string workload, WorkloadOptions? options = null)
    {
        var nodes = _items.Where(item => (string?)item["kind"] == "Node").Select(node => (string)node["metadata"]!["name"]!).ToList();
        var set = Workload("apps/v1", "DaemonSet", workload, options ?? new() { Cpu = 0.1 });
        return PodsOf(set, nodes, index => GeneratedNames.HashOf($"{workload}/{nodes[index]}", 5));
    }

    /// <summary>A pod with no owner: Ready on its node, or Pending with none.</summary>
    public JsonObject Pod(string podName, string? node, WorkloadOptions? options = null)
    {
        options ??= new();
        return AddPod(NamespaceOf(options), podName, Template(podName, options), node);
    }

    public JsonObject Service(string workload, string? @namespace = null) =>
        Add("v1", "Service", @namespace ?? DefaultNamespace, workload, """{"spec":{"ports":[{"port":80}]}}""")
            .Merge(new JsonObject { ["spec"] = new JsonObject { ["selector"] = AppLabel(workload) } });

    /// <param name="spec">Such as <c>{"minAvailable":1}</c>.</param>
    public JsonObject Budget(string workload, string spec, string? @namespace = null)
    {
        var budget = Add("policy/v1", "PodDisruptionBudget", @namespace ?? DefaultNamespace, workload);
        budget.Child("spec").Merge(spec).Child("selector")["matchLabels"] = AppLabel(workload);
        return budget;
    }

    /// <param name="hard">Such as <c>{"requests.cpu":"4"}</c>. The simulator fills in the status.</param>
    public JsonObject Quota(string quotaName, string hard, string? @namespace = null)
    {
        var quota = Add("v1", "ResourceQuota", @namespace ?? DefaultNamespace, quotaName);
        quota.Child("spec", "hard").Merge(hard);
        return quota;
    }

    private string NamespaceOf(WorkloadOptions options) => options.Namespace ?? DefaultNamespace;

    private JsonObject Workload(string apiVersion, string kind, string workload, WorkloadOptions options)
    {
        var item = Add(apiVersion, kind, NamespaceOf(options), workload);
        item.Child("metadata")["labels"] = AppLabel(workload);
        item.Child("metadata")["generation"] = 1;
        item["spec"] = new JsonObject
        {
            ["selector"] = new JsonObject { ["matchLabels"] = AppLabel(workload) },
            ["template"] = Template(workload, options),
        }.Merge(options.Spec);
        return item;
    }

    private List<string> PodsOf(JsonObject owner, IReadOnlyList<string> nodes, Func<int, string> suffix)
    {
        var metadata = owner.Child("metadata");
        var names = nodes.Select((_, index) => $"{metadata["name"]}-{suffix(index)}").ToList();
        foreach (var (podName, node) in names.Zip(nodes))
        {
            var pod = AddPod((string)metadata["namespace"]!, podName, owner.Child("spec", "template"), node);
            pod.Child("metadata")["ownerReferences"] = new JsonArray(owner.AsController());
        }

        return names;
    }

    private JsonObject AddPod(string @namespace, string podName, JsonObject template, string? node)
    {
        var pod = Add("v1", "Pod", @namespace, podName).Merge(template);
        pod.Child("spec").Put("nodeName", node);
        pod["status"] = node is null
            ? new JsonObject { ["phase"] = "Pending" }
            : new JsonObject { ["phase"] = "Running", ["startTime"] = LongAgo, ["conditions"] = ReadyLongAgo() };
        return pod;
    }

    private static JsonObject Template(string workload, WorkloadOptions options)
    {
        var annotations = options.Annotations.ToJson();
        if (options.Portable)
        {
            annotations[RestowAnnotations.Portable] = "true";
        }

        if (options.MaxLatency is not null)
        {
            annotations[RestowAnnotations.MaxLatency] = options.MaxLatency;
        }

        var metadata = new JsonObject { ["labels"] = AppLabel(workload).Merge(options.Labels.ToJson()) };
        metadata.Put("annotations", annotations.Count > 0 ? annotations : null);
        var container = new JsonObject
        {
            ["name"] = "app",
            ["image"] = options.Image,
            ["resources"] = new JsonObject { ["requests"] = Amounts(options.Cpu, options.MemoryMi) },
        };
        return new JsonObject { ["metadata"] = metadata, ["spec"] = new JsonObject { ["containers"] = new JsonArray(container) }.Merge(options.PodSpec) };
    }

    private static JsonObject SettledStatus(int replicas, string ownCount)
    {
        var status = new JsonObject { ["observedGeneration"] = 1 };
        foreach (var count in (string[])["replicas", "readyReplicas", "availableReplicas", ownCount])
        {
            status.PutCount(count, replicas);
        }

        return status;
    }

    private static JsonObject Amounts(double cpu, double memoryMi) => new()
    {
        ["cpu"] = FormattableString.Invariant($"{Math.Round(cpu * 1000)}m"),
        ["memory"] = FormattableString.Invariant($"{Math.Round(memoryMi)}Mi"),
    };

    private static JsonObject AppLabel(string workload) => new() { ["app"] = workload };

    private static JsonArray ReadyLongAgo() => [new JsonObject { ["type"] = "Ready", ["status"] = "True", ["lastTransitionTime"] = LongAgo }];
}
