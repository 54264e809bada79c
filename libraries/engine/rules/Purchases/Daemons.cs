using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Targets;

namespace Restow.Rules.Purchases;

/// <summary>The pods that a cluster would start on a new node by itself.</summary>
internal sealed class Daemons
{
    private const string DaemonSet = "DaemonSet";

    private readonly List<Daemon> _sets;
    private readonly List<PodFact> _others;

    public Daemons(Cluster cluster)
    {
        var workers = cluster.Facts.Facts.OfType<NodeFact>()
            .Where(node => node.Ready && !node.IsControlPlane() && !node.IsVirtual())
            .Select(node => node.Name)
            .ToHashSet();
        var pods = cluster.Facts.Facts.OfType<PodFact>().Where(pod => !pod.IsFinished()).ToLookup(pod => pod.Owner?.Kind == DaemonSet);
        var byOwner = pods[true].ToLookup(pod => (pod.Namespace, pod.Owner!.Name));
        var declared = cluster.Facts.Facts.OfType<ControllerFact>()
            .Where(fact => fact is { Kind: DaemonSet, Template: not null, Deleting: false });
        _sets =
        [
            .. from key in declared.Select(fact => (fact.Namespace, fact.Name)).Union(byOwner.Select(running => running.Key))
               let template = (cluster.Find(DaemonSet, key.Namespace, key.Name) as ControllerFact)?.Template
               let isEverywhere = workers.Count > 0 && workers.IsSubsetOf(byOwner[key].Select(pod => pod.NodeName ?? ""))
               select new Daemon(ModelOf(key.Namespace, key.Name, template, [.. byOwner[key]]), isEverywhere, template is not null),
        ];

        // Static pods, such as GKE's kube-proxy, and those marked per-node have no template. The node with the most stands for all.
        var byNode = pods[false].Where(pod => workers.Contains(pod.NodeName ?? "") && (pod.IsNodeAgent || Occupancy.IsPerNode(pod, cluster)))
            .GroupBy(pod => pod.NodeName);
        _others = [.. byNode.MaxBy(own => own.Sum(pod => (double)pod.Shape.Requests.GetValueOrDefault(ResourceNames.Cpu))) ?? Enumerable.Empty<PodFact>()];
    }

    public IEnumerable<PodShape> Shapes => _sets.Select(set => set.Model.Shape);

    /// <summary>A DaemonSet that is on every node counts even if it selects by a label that the new node is not known to get.</summary>
    public IEnumerable<PodFact> On(NodeFact node) => _sets
        .Where(set => set.IsToleratedBy(node) && (set.IsEverywhere || set.Selects(node)))
        .Select(set => set.Model)
        .Concat(_others.Select(pod => pod with { Owner = new(DaemonSet, pod.Name, "") }))
        .Select((model, index) => new PodFact
        {
            Namespace = model.Namespace,
            Name = FormattableString.Invariant($"{model.Owner!.Name}-on-{node.Name}-{index}"),
            Labels = model.Labels,
            Owner = model.Owner,
            Shape = model.Shape,
            NodeName = node.Name,
            Ready = true,
        });

    /// <summary>The DaemonSets that are certain to start a pod on the node.</summary>
    public IEnumerable<(string Namespace, string Name)> Expected(NodeFact node) =>
        from set in _sets
        where set.IsDeclared && set.IsToleratedBy(node) && set.Selects(node)
        select (set.Model.Namespace, set.Model.Owner!.Name);

    /// <summary>A running pod shows what admission adds to the template.</summary>
    private static PodFact ModelOf(string @namespace, string name, PodTemplate? template, List<PodFact> running)
    {
        // The controller replaces each pod's node affinity with one for its own node.
        var shape = template?.Shape ?? running[0].Shape with { NodeAffinity = null };
        var requests = running.Select(pod => pod.Shape).Append(shape).Distinct()
            .SelectMany(each => each.Requests)
            .GroupBy(request => request.Key, request => request.Value)
            .ToDictionary(amounts => amounts.Key, amounts => amounts.Max());
        return new PodFact
        {
            Namespace = @namespace,
            Name = name,
            Labels = template?.Labels ?? running[0].Labels,
            Owner = running.FirstOrDefault()?.Owner ?? new(DaemonSet, name, ""),
            Shape = shape with { Requests = requests },
        };
    }

    private sealed record Daemon(PodFact Model, bool IsEverywhere, bool IsDeclared)
    {
        public bool Selects(NodeFact node) => Model.Shape.NodeSelector.IsSubsetOf(node.Labels) && Model.Shape.NodeAffinity.Admit(node);

        public bool IsToleratedBy(NodeFact node) => node.Taints.All(taint => NodeFilter.Tolerates(Model.Shape, taint));
    }
}
