using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Groups;

namespace Restow.Rules.Purchases;

/// <summary>Something that a cluster can get nodes from, and what all those nodes have in common.</summary>
/// <param name="Ref">Null for a plain node that belongs to no pool.</param>
internal sealed record Pool(
    PoolRef? Ref, IReadOnlyDictionary<string, string> Labels, IReadOnlyList<Taint> Taints, IReadOnlyList<NodeFact> Members)
{
    public IReadOnlyList<Requirement> Requirements { get; init; } = [];

    /// <summary>Of a NodePool. It decides which labels describe an instance type.</summary>
    public string? NodeClassGroup { get; init; }

    /// <summary>Those that the cluster's agent can buy from. With no agent, or a webhook, any will do.</summary>
    public static List<Pool> In(Cluster cluster)
    {
        var workers = cluster.Nodes.FindAll(node => !node.IsForSale && !node.Fact.IsControlPlane() && !node.Fact.IsVirtual());
        var declared = cluster.Facts.Facts.Any(fact => fact is NodePoolFact or MachineGroupFact { MaxSize: not null });
        return cluster.Facts.ProvisionMode switch
        {
            ProvisionModes.Karpenter => [.. NodePools(cluster, workers)],
            ProvisionModes.ClusterApi => [.. MachineGroups(cluster, workers)],
            ProvisionModes.Webhook => [.. CloudGroups(workers)],
            null => declared ? [.. NodePools(cluster, workers), .. MachineGroups(cluster, workers)] : [.. CloudGroups(workers)],
            _ => [],
        };
    }

    /// <summary>The labels that all the nodes have, with the same value.</summary>
    public static Dictionary<string, string> SharedLabels(IReadOnlyList<NodeFact> nodes) => nodes is not [var first, ..]
        ? []
        : first.Labels.Where(label => !IsOfOneNode(label.Key) && nodes.All(node => node.Labels.GetValueOrDefault(label.Key) == label.Value))
            .ToDictionary();

    private static bool IsOfOneNode(string key) =>
        key is WellKnownLabels.Hostname or "karpenter.sh/registered" || key.StartsWith(RestowAnnotations.Prefix, StringComparison.Ordinal);

    /// <summary>Less those that say what state a node is in.</summary>
    private static List<Taint> SharedTaints(IReadOnlyList<NodeFact> nodes) => nodes is not [var first, ..]
        ? []
        : [.. first.Taints.Where(taint => !IsPassing(taint) && nodes.All(node => node.Taints.Contains(taint)))];

    private static bool IsPassing(Taint taint) =>
        taint.Key.StartsWith("node.kubernetes.io/", StringComparison.Ordinal)
        || taint.Key is PlanMarks.Reserved or "DeletionCandidateOfClusterAutoscaler" or "ToBeDeletedByClusterAutoscaler";

    private static IEnumerable<Pool> NodePools(Cluster cluster, List<Node> workers)
    {
        var members = workers.ToLookup(node => node.Labels.GetValueOrDefault(NodeTraits.KarpenterPool), node => node.Fact);
        return
            from pool in cluster.Facts.Facts.OfType<NodePoolFact>()
            where pool is { IsStatic: false, Deleting: false, NodeClassGroup: not null }
            orderby pool.Name
            let labels = new Dictionary<string, string>(pool.NodeLabels) { [NodeTraits.KarpenterPool] = pool.Name }
            select new Pool(new(PoolRef.NodePool, pool.Name), labels, pool.Taints, [.. members[pool.Name]])
            {
                Requirements = pool.Requirements,
                NodeClassGroup = pool.NodeClassGroup,
            };
    }

    /// <summary>Only a group with a maximum size has agreed to be scaled. Its type and zone must be known, from it or its nodes.</summary>
    private static IEnumerable<Pool> MachineGroups(Cluster cluster, List<Node> workers)
    {
        var groups = new NodeGroups(cluster);
        var members = workers.ToLookup(node => groups.MachineGroupsOf(node).FirstOrDefault(), node => node.Fact);
        var names = cluster.Nodes.Select(node => node.Fact.Annotations.GetValueOrDefault("cluster.x-k8s.io/cluster-name"))
            .OfType<string>()
            .ToHashSet();
        var spaces = cluster.Nodes.Select(node => node.Fact.Annotations.GetValueOrDefault("cluster.x-k8s.io/cluster-namespace"))
            .ToHashSet();
        return
            from machines in cluster.Facts.Facts.OfType<MachineGroupFact>()
            where machines is { MaxSize: not null, Deleting: false, Owner: not { Kind: "MachineDeployment" } }
            let nodes = members[machines].ToList()
            where nodes.Count > 0 || (names.Contains(machines.ClusterName ?? "") && spaces.Contains(machines.Namespace))
            let labels = SharedLabels(nodes).UnionBy(machines.NodeLabels, label => label.Key).ToDictionary()
            where labels.ContainsKey(WellKnownLabels.InstanceType)
                && (labels.ContainsKey(WellKnownLabels.Zone) || workers.TrueForAll(node => node.Fact.Zone() is null))
            orderby machines.Namespace, machines.Name
            select new Pool(
                new(machines.Kind, machines.Name, machines.Namespace), labels, [.. SharedTaints(nodes).Union(machines.Taints)], nodes);
    }

    /// <summary>Each of a cloud's groups stands for one like it with another type. Nodes in no group stand for a plain node.</summary>
    private static IEnumerable<Pool> CloudGroups(List<Node> workers) =>
        from members in workers.GroupBy(NodeGroups.CloudGroupOf, node => node.Fact)
        let nodes = members.ToList()
        select members.Key is null
            ? new Pool(Ref: null, new Dictionary<string, string>(), [], nodes)
            : new Pool(
                new(PoolRef.NodeGroup, members.Key),
                SharedLabels(nodes).Where(label => !MachineLabels.Describes(label)).ToDictionary(),
                SharedTaints(nodes),
                nodes);
}
