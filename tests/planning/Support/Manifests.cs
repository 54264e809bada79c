using System.Text.Json.Nodes;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Planning.Tests.Support;

/// <summary>Pieces of Kubernetes manifests, in single quotes.</summary>
internal static class Manifests
{
    public const string Hostname = "kubernetes.io/hostname";
    public const string Zone = "topology.kubernetes.io/zone";
    public const string Required = "requiredDuringSchedulingIgnoredDuringExecution";
    public const string Driver = "files.example.test";

    public static JsonObject Patch(this JsonObject item, string? patch) => item.Merge(Json.Text(patch));

    public static JsonObject Find(this ClusterBuilder cluster, string kind, string name) =>
        cluster.Items.Single(item => (string?)item["kind"] == kind && (string?)item["metadata"]!["name"] == name);

    public static string Labelled(string labels) => $"{{'metadata':{{'labels':{{{labels}}}}}}}";

    public static string Annotated(string key, string value) => $"{{'metadata':{{'annotations':{{'{key}':'{value}'}}}}}}";

    public static string Selecting(string app) => $"'labelSelector':{{'matchLabels':{{'app':'{app}'}}}}";

    public static string Term(string app, string topologyKey, string more = "") => $"{{'topologyKey':'{topologyKey}',{Selecting(app)}{more}}}";

    public static string Affinity(string terms) => $"{{'affinity':{{'podAffinity':{{'{Required}':[{terms}]}}}}}}";

    public static string AntiAffinity(string terms) => $"{{'affinity':{{'podAntiAffinity':{{'{Required}':[{terms}]}}}}}}";

    public static string NodeAffinity(string terms) => $"{{'affinity':{{'nodeAffinity':{{'{Required}':{{'nodeSelectorTerms':[{terms}]}}}}}}}}";

    public static string Spread(string app, string topologyKey, int maxSkew = 1, string more = "", string when = "DoNotSchedule") =>
        $"{{'topologySpreadConstraints':[{{'topologyKey':'{topologyKey}','maxSkew':{maxSkew},'whenUnsatisfiable':'{when}',{Selecting(app)}{more}}}]}}";

    public static string Container(string fields) => $"{{'containers':[{{'name':'app','image':'example.test/app:1',{fields}}}]}}";

    public static string HostPort(string port) => Container($"'resources':{{'requests':{{'cpu':'500m'}}}},'ports':[{{'containerPort':80,{port}}}]");

    /// <summary>Several merge patches as one.</summary>
    public static string Join(params IEnumerable<string> patches) => patches.Aggregate(new JsonObject(), Patch).ToJsonString();

    /// <summary>Adds a bound claim and its CSI volume.</summary>
    /// <returns>The patch for a pod's spec that mounts it.</returns>
    public static string Claim(this ClusterBuilder cluster, string name, string accessMode, string? volumePatch = null, string space = "default")
    {
        cluster.Add("v1", "PersistentVolume", null, $"pv-{name}")
            .Patch($"{{'spec':{{'accessModes':['{accessMode}'],'csi':{{'driver':'{Driver}','volumeHandle':'{name}'}}}}}}").Patch(volumePatch);
        cluster.Add("v1", "PersistentVolumeClaim", space, name).Patch($"{{'spec':{{'accessModes':['{accessMode}'],'volumeName':'pv-{name}'}},'status':{{'phase':'Bound'}}}}");
        return $"{{'volumes':[{{'name':'data','persistentVolumeClaim':{{'claimName':'{name}'}}}}]}}";
    }

    public static void AttachLimit(this ClusterBuilder cluster, string node, int count) =>
        cluster.Add("storage.k8s.io/v1", "CSINode", null, node).Patch($"{{'spec':{{'drivers':[{{'name':'{Driver}','nodeID':'{node}','allocatable':{{'count':{count}}}}}]}}}}");

    public static string Tainted(string key, string effect = "NoSchedule") => $"{{'spec':{{'taints':[{{'key':'{key}','effect':'{effect}'}}]}}}}";

    /// <summary>The term is one of <see cref="Term"/> or, for <c>nodeAffinity</c>, of <see cref="LabelIn"/>.</summary>
    public static string Prefers(string affinity, string term)
    {
        var field = affinity == "nodeAffinity" ? "preference" : "podAffinityTerm";
        return $"{{'affinity':{{'{affinity}':{{'preferredDuringSchedulingIgnoredDuringExecution':[{{'weight':50,'{field}':{term}}}]}}}}}}";
    }

    public static string LabelIn(string key, string values) => $"{{'matchExpressions':[{{'key':'{key}','operator':'In','values':[{values}]}}]}}";

    public static void Autoscaler(this ClusterBuilder cluster, string workload, string space = "default") =>
        cluster.Add("autoscaling/v1", "HorizontalPodAutoscaler", space, workload)
            .Patch($"{{'spec':{{'maxReplicas':9,'scaleTargetRef':{{'apiVersion':'apps/v1','kind':'Deployment','name':'{workload}'}}}}}}");
}
