using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

internal sealed class Cluster
{
    private readonly Dictionary<FactKey, Fact> byKey = [];
    private readonly Dictionary<string, Node> nodesByName = [];
    private readonly Dictionary<(string Namespace, string Name), Deployment> deployments = [];
    private readonly Dictionary<string, Topology> topologies = [];

    public Cluster(int index, ClusterFacts facts)
    {
        Index = index;
        Facts = facts;
        foreach (var fact in facts.Facts.Where(fact => fact is not PodFact))
        {
            byKey[fact.Key] = fact;
            if (fact is DeploymentFact deployment)
            {
                deployments[(fact.Namespace, fact.Name)] = new Deployment(this, deployment);
            }
        }

        foreach (var replicaSet in facts.Facts.OfType<ReplicaSetFact>())
        {
            DeploymentOf(replicaSet)?.Add(replicaSet);
        }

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

    public ILookup<string, BudgetFact> Budgets { get; }

    public ILookup<string, ServiceFact> Services { get; }

    public ILookup<(string Namespace, string Deployment), AutoscalerFact> Autoscalers { get; }

    public void Add(Node node)
    {
        Nodes.Add(node);
        nodesByName[node.Name] = node;
    }

    public Node? FindNode(string name) => nodesByName.GetValueOrDefault(name);

    public Deployment? FindDeployment(string @namespace, string name) => deployments.GetValueOrDefault((@namespace, name));

    public NamespaceFact? FindNamespace(string name) => Find("Namespace", "", name) as NamespaceFact;

    public ClaimFact? FindClaim(string @namespace, string? name) => Find("PersistentVolumeClaim", @namespace, name) as ClaimFact;

    public VolumeFact? FindVolume(ClaimFact? claim) => Find("PersistentVolume", "", claim?.VolumeName) as VolumeFact;

    public CsiNodeFact? FindCsiNode(string name) => Find("CSINode", "", name) as CsiNodeFact;

    public Fact? OwnerOf(Fact fact) => fact.Owner is { } owner ? Find(owner.Kind, fact.Namespace, owner.Name) : null;

    public Deployment? DeploymentOf(PodFact pod) => OwnerOf(pod) is ReplicaSetFact replicaSet ? DeploymentOf(replicaSet) : null;

    /// <summary>The cluster's nodes, grouped by their value of a label.</summary>
    public Topology TopologyOf(string key)
    {
        if (!topologies.TryGetValue(key, out var topology))
        {
            topologies[key] = topology = new Topology(Nodes, node => node.Labels.GetValueOrDefault(key));
        }

        return topology;
    }

    private Deployment? DeploymentOf(ReplicaSetFact replicaSet) =>
        replicaSet.Owner is { Kind: "Deployment" } owner ? FindDeployment(replicaSet.Namespace, owner.Name) : null;

    private Fact? Find(string kind, string @namespace, string? name) => name is null ? null : byKey.GetValueOrDefault(new FactKey(kind, @namespace, name));
}
