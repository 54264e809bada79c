using System.Text.RegularExpressions;
using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Groups;

/// <summary>Matches nodes with the groups that the cluster autoscaler scales. Its status lists no nodes, so this goes by names.</summary>
internal sealed partial class NodeGroups
{
    private static readonly string[] GroupLabels =
    [
        "eks.amazonaws.com/nodegroup",
        "alpha.eksctl.io/nodegroup-name",
        "kops.k8s.io/instancegroup",
        "cloud.google.com/gke-nodepool",
        "kubernetes.azure.com/agentpool",
    ];

    private readonly Cluster _cluster;
    private readonly Dictionary<string, NodeGroupSize> _listed = [];

    public NodeGroups(Cluster cluster)
    {
        _cluster = cluster;
        var status = cluster.Facts.Facts.OfType<AutoscalerStatusFact>().FirstOrDefault();
        HasStatus = status is not null;
        foreach (var group in status?.Groups ?? [])
        {
            _listed[CoreOf(group.Name)] = group;
        }
    }

    public bool HasStatus { get; }

    /// <summary>Whether a cloud or Cluster API has made the node as part of a group, autoscaled or not.</summary>
    public static bool IsInSomeGroup(Node node) => MachineOf(node).Machine is not null || CloudGroupOf(node) is not null;

    public static string? CloudGroupOf(Node node) =>
        GroupLabels.Select(node.Labels.GetValueOrDefault).FirstOrDefault(name => name is not null);

    /// <summary>Null if no group is known to have it.</summary>
    public NodeGroupSize? Of(Node node) =>
        MachineGroupsOf(node).FirstOrDefault(group => group.MinSize is not null) is { MinSize: { } least } machines
            ? new($"{machines.Kind}/{machines.Namespace}/{machines.Name}", machines.Replicas, least)
            : _listed.Count == 0 ? null : CoresOf(node).Select(_listed.GetValueOrDefault).FirstOrDefault(group => group is not null);

    /// <summary>The part of a group's name that can be worked out from one of its nodes.</summary>
    private static string CoreOf(string group) => GroupName().Match(group) is { Success: true } match ? match.Groups["core"].Value : group;

    private static string WithoutSuffix(string name) => name[..Math.Max(0, name.LastIndexOf('-'))];

    // In order: EKS's managed groups, eksctl's own, GKE's instance groups, and kOps.
    [GeneratedRegex("""
        ^(?<core>eks-.+)-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$
        |^eksctl-.+-(?<core>nodegroup-.+)-NodeGroup-\w+$
        |/instanceGroup(Manager)?s/(?<core>[^/]+?)(-grp)?$
        |^(?<core>[^./]+)\.[^/]+$
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex GroupName();

    [GeneratedRegex("/virtualMachineScaleSets/(?<set>[^/]+)/|^(?<set>aks-.+-vmss)[0-9a-z]{6}$", RegexOptions.IgnoreCase)]
    private static partial Regex ScaleSet();

    private IEnumerable<string> CoresOf(Node node)
    {
        string? Label(string key, string prefix = "") => node.Labels.TryGetValue(key, out var value) ? prefix + value : null;
        var (space, _, set) = MachineOf(node);
        string?[] cores =
        [
            Label("eks.amazonaws.com/nodegroup", "eks-"),
            Label("alpha.eksctl.io/nodegroup-name", "nodegroup-"),
            Label("kops.k8s.io/instancegroup"),
            ScaleSet().Match(node.Fact.ProviderId ?? "").Groups["set"].Value,
            ScaleSet().Match(node.Name).Groups["set"].Value,
            set is null ? null : $"MachineSet/{space}/{set}",
            set is null ? null : $"MachineDeployment/{space}/{WithoutSuffix(set)}",
            WithoutSuffix(node.Name),
        ];
        return cores.OfType<string>().Concat(MachineGroupsOf(node).Select(group => $"{group.Kind}/{group.Namespace}/{group.Name}"));
    }

    /// <summary>Its MachineDeployment and its MachineSet, as far as they are in this cluster.</summary>
    public IEnumerable<MachineGroupFact> MachineGroupsOf(Node node)
    {
        var (space, machine, setName) = MachineOf(node);
        setName = _cluster.Find("Machine", space, machine)?.Owner?.Name ?? setName;
        var set = _cluster.Find("MachineSet", space, setName);
        var deployment = _cluster.Find("MachineDeployment", space, set is null ? WithoutSuffix(setName ?? "") : set.Owner?.Name);
        return new[] { deployment, set }.OfType<MachineGroupFact>();
    }

    /// <summary>What Cluster API writes on a node. A MachineSet names its Machines after itself.</summary>
    private static (string Namespace, string? Machine, string? Set) MachineOf(Node node)
    {
        var marks = node.Fact.Annotations;
        var machine = marks.GetValueOrDefault("cluster.x-k8s.io/machine");
        var set = marks.GetValueOrDefault("cluster.x-k8s.io/owner-name") ?? (machine is null ? null : WithoutSuffix(machine));
        return (marks.GetValueOrDefault("cluster.x-k8s.io/cluster-namespace", "default"), machine, set);
    }
}
