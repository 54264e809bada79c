using Restow.Contracts.Facts;

namespace Restow.Engine.Tests.Scenes;

internal sealed class SceneCluster(string name)
{
    private readonly List<Fact> _facts = [];
    private readonly Dictionary<string, NodePrice> _prices = [];

    public string Name => name;

    public ClusterFacts Facts => new(name, [.. _facts]) { Prices = _prices, Catalog = Catalog };

    public List<MachineType> Catalog { get; } = [];

    public static PodFact PodOn(string? node, string pod, PodShape shape, string? app = null) =>
        new() { Namespace = Scene.Namespace, Name = pod, NodeName = node, Ready = true, Shape = shape, Labels = Shapes.Map("app", app ?? pod) };

    public SceneCluster Add(params IEnumerable<Fact> facts)
    {
        _facts.AddRange(facts);
        return this;
    }

    public SceneCluster Node(string node, double price, double cpu = 8, string region = "r0", string zone = "a", int memory = 32)
    {
        _prices[node] = new NodePrice(price, PriceSource.File);
        return Add(new NodeFact
        {
            Name = node,
            Ready = true,
            Labels = Shapes.Map(WellKnownLabels.Hostname, node, WellKnownLabels.Region, region, WellKnownLabels.Zone, region + zone),
            Allocatable = new Dictionary<string, long>(Shapes.Cpu(cpu, memory).Requests) { [ResourceNames.Pods] = 110 },
        });
    }

    /// <summary>A node at 1 an hour that a bare pod keeps, with this much CPU free.</summary>
    public SceneCluster Anchored(string node, double free, string region = "r0") => Node(node, 1, free + 1, region).Bare($"{node}-anchor", node, Shapes.Cpu(1));

    public SceneCluster Bare(string pod, string? node, PodShape shape) => Add(PodOn(node, pod, shape));

    /// <summary>A settled Deployment with one pod on each of the nodes, named app-0, app-1 and so on.</summary>
    /// <param name="annotations">Keys and values in turn.</param>
    public SceneCluster App(string app, PodShape shape, string[] nodes, params string[] annotations)
    {
        var template = new PodTemplate(Shapes.Map("app", app, WellKnownLabels.PodTemplateHash, "h1"), Shapes.Map(annotations), shape);
        Add(
            new DeploymentFact { Namespace = Scene.Namespace, Name = app, Replicas = nodes.Length, Template = template },
            new ReplicaSetFact { Namespace = Scene.Namespace, Name = $"{app}-h1", Replicas = nodes.Length, Template = template, Owner = new("Deployment", app, "") });
        return Add(nodes.Select((node, index) => PodOn(node, $"{app}-{index}", shape) with
        {
            Labels = template.Labels,
            Annotations = template.Annotations,
            Owner = new("ReplicaSet", $"{app}-h1", ""),
        }));
    }

    public SceneCluster App(string app, double cpu, params string[] nodes) => App(app, Shapes.Cpu(cpu), nodes);

    /// <summary>A settled StatefulSet with one pod on each of the nodes.</summary>
    public SceneCluster Stateful(string app, PodShape shape, string[] nodes, params string[] annotations)
    {
        var template = new PodTemplate(Shapes.Map("app", app), Shapes.Map(annotations), shape);
        Add(new StatefulSetFact { Namespace = Scene.Namespace, Name = app, Replicas = nodes.Length, Template = template });
        return Add(nodes.Select((node, index) => PodOn(node, $"{app}-{index}", shape, app) with { Annotations = template.Annotations, Owner = new("StatefulSet", app, "") }));
    }

    public SceneCluster Quota(string key, long hard) =>
        Add(new QuotaFact { Namespace = Scene.Namespace, Name = "team", Hard = new Dictionary<string, long> { [key] = hard } });

    /// <summary>A disruption budget named <c>guard</c>, over the pods of these apps.</summary>
    public SceneCluster Budget(string? minAvailable, string? maxUnavailable, params string[] apps) => Add(new BudgetFact
    {
        Namespace = Scene.Namespace,
        Name = "guard",
        Selector = new([new("app", "In", apps)]),
        MinAvailable = minAvailable,
        MaxUnavailable = maxUnavailable,
    });

    /// <summary>A bound claim that many nodes can mount, and its volume, both of this name.</summary>
    public SceneCluster SharedVolume(string claim) => Add(
        new ClaimFact { Namespace = Scene.Namespace, Name = claim, AccessModes = ["ReadWriteMany"], VolumeName = claim },
        new VolumeFact { Name = claim, Type = "csi", Driver = "files" });

    public SceneCluster AttachLimit(string node, int limit) => Add(new CsiNodeFact { Name = node, AttachLimits = new Dictionary<string, int?> { ["files"] = limit } });

    public SceneCluster Change<T>(string fact, Func<T, T> change)
        where T : Fact
    {
        var index = _facts.FindIndex(each => each is T && each.Name == fact);
        _facts[index] = change((T)_facts[index]);
        return this;
    }

    public SceneCluster Remove(string fact)
    {
        _facts.RemoveAll(each => each.Name == fact);
        return this;
    }

    /// <summary>As a plan does at its start, with the taint that Kubernetes then adds.</summary>
    public SceneCluster Cordon(string node, Guid plan, string mark = RestowAnnotations.CordonedBy) => Change<NodeFact>(node, fact => fact with
    {
        Unschedulable = true,
        Annotations = Shapes.Map(mark, plan.ToString()),
        Taints = [.. fact.Taints, new("node.kubernetes.io/unschedulable", "", "NoSchedule")],
    });
}
