using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Dumps;

/// <summary>Signs that a dump leaves things out. A node whose pods are missing only seems empty.</summary>
internal sealed class PartialDump
{
    /// <summary>So many nodes with no pod at all, and three in four of the cluster's, are not believed to be empty.</summary>
    private const int ManyBareNodes = 8;

    public PartialDump(ClusterFacts cluster, IReadOnlyList<FileFacts> files)
    {
        var pods = cluster.Facts.OfType<PodFact>().Where(pod => !pod.IsFinished()).ToList();
        var nodes = cluster.Facts.OfType<NodeFact>().Select(node => node.Name).ToList();
        var bare = nodes.Except(cluster.Facts.OfType<PodFact>().Select(pod => pod.NodeName ?? "")).ToList();
        var lacking = Lacking(cluster, files);
        string?[] namespaceSigns =
        [
            .. files.SelectMany(file => file.CutShort).Select(where => $"{where}, so later namespaces may be missing."),
            MissingPods(cluster, pods),
            FewNamespaces(cluster, pods),
        ];
        string?[] otherSigns = [Uncounted(lacking), .. MissingOwners(cluster, pods), .. namespaceSigns];

        var inDoubt = NodesInDoubt();
        Marked = cluster with { PartlyKnownNodes = inDoubt.ToHashSet() };
        Warnings = new[] { BareNodes(bare, inDoubt.Count > 0), MissingNodes(nodes, pods) }.Concat(otherSigns).OfType<string>()
            .Select(sign => new PlanWarning(PartialInput.Code, $"The dump of {cluster.Name} looks partial: {sign}"));

        List<string> NodesInDoubt()
        {
            // A missing pod of a DaemonSet keeps no node by itself. Any other could be on any node.
            if (lacking.Exists(workload => workload.Key.Kind != "DaemonSet"))
            {
                return nodes;
            }

            if (namespaceSigns.Any(sign => sign is not null))
            {
                return SeemingIdle(nodes, pods);
            }

            var areMostBare = bare.Count >= ManyBareNodes && 4 * bare.Count >= 3 * nodes.Count;
            return areMostBare || otherSigns.Any(sign => sign is not null) ? bare : [];
        }
    }

    /// <summary>The cluster, with the nodes that may hold pods which the dump lacks.</summary>
    public ClusterFacts Marked { get; }

    public IEnumerable<PlanWarning> Warnings { get; }

    /// <summary>Every real node runs pods of kube-system, so one whose workloads were left out is seldom bare.</summary>
    private static List<string> SeemingIdle(List<string> nodes, List<PodFact> pods) =>
        [.. nodes.Except(pods.Where(pod => !pod.Deleting && !pod.IsNodeAgent).Select(pod => pod.NodeName ?? ""))];

    /// <summary>It goes by Ready pods, since one that was made a moment after the pods were listed is not Ready yet.</summary>
    private static List<(FactKey Key, int Missing)> Lacking(ClusterFacts cluster, IReadOnlyList<FileFacts> files)
    {
        var dumped = cluster.Facts.OfType<PodFact>().Where(pod => pod.Owner is not null)
            .CountBy(pod => new FactKey(pod.Owner!.Kind, pod.Namespace, pod.Owner.Name))
            .ToDictionary();
        var newest = cluster.Facts.ToHashSet(ReferenceEqualityComparer.Instance);
        return
        [
            .. files.SelectMany(file => file.ReadyPods).Where(count => newest.Contains(count.Key))
                .Select(count => (count.Key.Key, Missing: count.Value - dumped.GetValueOrDefault(count.Key.Key)))
                .Where(workload => workload.Missing > 0),
        ];
    }

    private static string? Uncounted(List<(FactKey Key, int Missing)> lacking) => lacking.Count == 0
        ? null
        : $"it lacks {Wording.Count(int.CreateSaturating(lacking.Sum(workload => (long)workload.Missing)), "pod")} that workloads count as Ready "
            + $"({Wording.Some(lacking.Select(workload => $"{workload.Key.Namespace}/{workload.Key.Name}"))}). "
            + "A node that may hold them is not released. restow dump writes a whole one.";

    private static string? BareNodes(List<string> bare, bool areInDoubt) => bare.Count == 0
        ? null
        : $"it has no pod at all on {Wording.Count(bare.Count, "node")} ({Wording.Some(bare)}). "
            + (areInDoubt ? "Such a node only seems empty, and is no saving." : "If pods are missing, such a node only seems empty.");

    private static string? MissingNodes(List<string> nodes, List<PodFact> pods) =>
        pods.Select(pod => pod.NodeName).OfType<string>().Except(nodes).ToList() is { Count: > 0 } missing
            ? $"it lacks {Wording.Count(missing.Count, "node")} that pods run on ({Wording.Some(missing)})."
            : null;

    private static IEnumerable<string> MissingOwners(ClusterFacts cluster, List<PodFact> pods)
    {
        var owners = cluster.Facts.Where(fact => fact is ReplicaSetFact or DeploymentFact or StatefulSetFact or ControllerFact).Select(fact => fact.Key).ToHashSet();
        return pods.Concat<Fact>(cluster.Facts.OfType<ReplicaSetFact>().Where(set => set.Replicas > 0))
            .Where(fact => !fact.Deleting && fact.Owner is { Kind: not "Node" } owner && ResourceKinds.All.Any(kind => kind.Kind == owner.Kind))
            .Select(fact => new FactKey(fact.Owner!.Kind, fact.Namespace, fact.Owner.Name))
            .Where(owner => !owners.Contains(owner))
            .Distinct()
            .GroupBy(owner => owner.Kind, owner => $"{owner.Namespace}/{owner.Name}")
            .Select(kind => $"it lacks {Wording.Count(kind.Count(), kind.Key)} that pods belong to ({Wording.Some(kind)})."
                + (kind.Key is "ReplicaSet" or "Deployment" or "StatefulSet" ? " Those pods cannot move." : ""));
    }

    /// <summary>Catches pods dumped from one namespace beside workloads dumped from all.</summary>
    private static string? MissingPods(ClusterFacts cluster, List<PodFact> pods) =>
        cluster.Facts.OfType<ReplicaSetFact>().Where(set => set.Replicas > 0).Select(set => set.Namespace).Except(pods.Select(pod => pod.Namespace)).ToList() is { Count: > 0 } missing
            ? $"it has workloads but no pods in {Wording.Count(missing.Count, "namespace")} ({Wording.Some(missing)}). The nodes may be fuller than they seem."
            : null;

    private static string? FewNamespaces(ClusterFacts cluster, List<PodFact> pods) =>
        !cluster.Facts.Any(fact => fact is NamespaceFact) && pods.Select(pod => pod.Namespace).Distinct().ToList() is { Count: <= 2 } spaces && spaces.Contains("kube-system")
            ? $"it has pods only in {Wording.Some(spaces)}, as kubectl cluster-info dump gives without --all-namespaces. The nodes may be fuller than they seem."
            : null;
}
