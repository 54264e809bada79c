using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator.Objects;

namespace Restow.Simulator;

/// <summary>Adds to a <see cref="ClusterBuilder"/> the objects that nodes can be bought from.</summary>
internal static class NodePools
{
    public const string MachinesNamespace = "machines";

    private const string ClusterApi = "cluster.x-k8s.io";

    /// <param name="spec">A JSON merge patch for its spec.</param>
    public static JsonObject NodePool(this ClusterBuilder cluster, string name, string? spec = null)
    {
        var pool = cluster.Add("karpenter.sh/v1", "NodePool", null, name, """
            {"metadata":{"annotations":{"karpenter.sh/nodepool-hash":"1234","karpenter.sh/nodepool-hash-version":"v3"}},
             "spec":{"template":{"spec":{"nodeClassRef":{"group":"karpenter.k8s.aws","kind":"EC2NodeClass","name":"default"},"requirements":[]}}}}
            """);
        pool.Child("spec").Merge(spec);
        return pool;
    }

    /// <summary>A MachineSet of up to ten, with a Machine for each of the nodes, which must have been added.</summary>
    public static JsonObject MachineSet(this ClusterBuilder cluster, string name, string instanceType, string zone, params string[] nodes)
    {
        Dictionary<string, string> own = new() { [$"{ClusterApi}/set-name"] = name };
        Dictionary<string, string> labels = new() { [WellKnownLabels.InstanceType] = instanceType, [WellKnownLabels.Zone] = zone };
        var set = cluster.Add($"{ClusterApi}/v1beta2", Kinds.MachineSet, MachinesNamespace, name);
        set.Child("metadata")["annotations"] = new JsonObject
        {
            [$"{ClusterApi}/cluster-api-autoscaler-node-group-min-size"] = "0",
            [$"{ClusterApi}/cluster-api-autoscaler-node-group-max-size"] = "10",
            ["capacity.cluster-autoscaler.kubernetes.io/labels"] = string.Join(',', labels.Select(label => $"{label.Key}={label.Value}")),
        };
        set["spec"] = new JsonObject { ["clusterName"] = "workload", ["replicas"] = nodes.Length };
        set.Child("spec", "selector")["matchLabels"] = own.ToJson();
        set.Child("spec", "template", "spec", "metadata")["labels"] = labels.ToJson();
        foreach (var node in nodes)
        {
            var machine = cluster.Add($"{ClusterApi}/v1beta2", Kinds.Machine, MachinesNamespace, $"{name}-{node}");
            machine.Child("metadata")["labels"] = own.ToJson();
            machine.Child("metadata")["ownerReferences"] = new JsonArray(set.AsController());
            machine.Child("status", "nodeRef")["name"] = node;
            cluster.Items.Single(item => (string?)item["kind"] == Kinds.Node && (string?)item["metadata"]!["name"] == node)
                .Child("metadata", "annotations")
                .Merge(LinkTo($"{name}-{node}"));
        }

        return set;
    }

    /// <summary>The annotations by which a Node names its Machine.</summary>
    public static JsonObject LinkTo(string machine) => new()
    {
        [$"{ClusterApi}/machine"] = machine,
        [$"{ClusterApi}/cluster-namespace"] = MachinesNamespace,
        [$"{ClusterApi}/cluster-name"] = "workload",
    };
}
