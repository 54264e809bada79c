using Restow.Contracts.Facts;
using Restow.Rules.Owners;

namespace Restow.Rules.Fleets;

internal sealed class Cluster
{
    private readonly Dictionary<FactKey, Fact> _byKey = [];
    private readonly Dictionary<string, Node> _nodesByName = [];
    private readonly Dictionary<string, Topology> _topologies = [];
    private readonly ILookup<FactKey, VerticalAutoscalerFact> _verticalAutoscalers;

    public Cluster(int index, ClusterFacts facts)
    {
        Index = index;
        Facts = facts;
        foreach (var fact in facts.Facts.Where(fact => fact is not (PodFact or PodUsageFact)))
        {
            _byKey[fact.Key] = fact;
        }

        Owners = new OwnerIndex(this);
        Usage = new MemoryUsage(facts);
        _verticalAutoscalers = facts.Facts.OfType<VerticalAutoscalerFact>()
            .ToLookup(fact => new FactKey(fact.TargetKind, fact.Namespace, fact.TargetName));
        Budgets = facts.Facts.OfType<BudgetFact>().ToLookup(fact => fact.Namespace);
        Services = facts.Facts.OfType<ServiceFact>().ToLookup(fact => fact.Namespace);
        Autoscalers = facts.Facts.OfType<AutoscalerFact>().Where(fact => fact.TargetKind == "Deployment").ToLookup(fact => (fact.Namespace, fact.TargetName));
    }

    public int Index { get; }

    public ClusterFacts Facts { get; }

    public string Name => Facts.Name;

    public List<Node> Nodes { get; } = [];

    /// <summary>The pods that run here, and the replacements that could.</summary>
    public List<PodCopy> Copies { get; } = [];

    public OwnerIndex Owners { get; }

    public MemoryUsage Usage { get; }

    public ILookup<string, BudgetFact> Budgets { get; }

    public ILookup<string, ServiceFact> Services { get; }

    public ILookup<(string Namespace, string Deployment), AutoscalerFact> Autoscalers { get; }

    public void Add(Node node)
    {
        Nodes.Add(node);
        _nodesByName[node.Name] = node;
    }

    public Node? FindNode(string name) => _nodesByName.GetValueOrDefault(name);

    public Deployment? FindDeployment(string @namespace, string name) => Owners.FindDeployment(OwnerKinds.Deployment, @namespace, name);

    public NamespaceFact? FindNamespace(string name) => Find("Namespace", "", name) as NamespaceFact;

    public ClaimFact? FindClaim(string @namespace, string? name) => Find("PersistentVolumeClaim", @namespace, name) as ClaimFact;

    public VolumeFact? FindVolume(ClaimFact? claim) => Find("PersistentVolume", "", claim?.VolumeName) as VolumeFact;

    public CsiNodeFact? FindCsiNode(string name) => Find("CSINode", "", name) as CsiNodeFact;

    public NodePoolFact? PoolOf(Node node) => Find("NodePool", "", node.Labels.GetValueOrDefault(NodeTraits.KarpenterPool)) as NodePoolFact;

    /// <summary>The sizes that a VerticalPodAutoscaler gives the workload's new pods. Empty if none does.</summary>
    public IEnumerable<ContainerSize> ImposedSizesOf(Fact workload) => _verticalAutoscalers[workload.Key].SelectMany(fact => fact.Sizes);

    public Fact? OwnerOf(Fact fact) => fact.Owner is { } owner ? Find(owner.Kind, fact.Namespace, owner.Name) : null;

    /// <summary>The pod's own value, or else its workload's. A replacement names the workload that has yet to adopt it.</summary>
    public string? AnnotationOf(PodFact pod, string key) =>
        pod.Annotations.GetValueOrDefault(key) ?? WorkloadOf(pod)?.Annotations.GetValueOrDefault(key);

    /// <summary>The cluster's nodes, grouped by their value of a label.</summary>
    public Topology TopologyOf(string key)
    {
        if (!_topologies.TryGetValue(key, out var topology))
        {
            _topologies[key] = topology = new Topology(Nodes, node => node.Labels.GetValueOrDefault(key));
        }

        return topology;
    }

    public Fact? Find(string kind, string @namespace, string? name) => name is null ? null : _byKey.GetValueOrDefault(new FactKey(kind, @namespace, name));

    private Fact? WorkloadOf(PodFact pod) => Owners.Of(pod)?.Source ?? Find(
        pod.Annotations.GetValueOrDefault(PlanMarks.WorkloadKind, OwnerKinds.Deployment),
        pod.Namespace,
        pod.Annotations.GetValueOrDefault(PlanMarks.Workload));
}
