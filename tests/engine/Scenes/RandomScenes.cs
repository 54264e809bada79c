using Restow.Contracts.Facts;
using Restow.Contracts.Plans;

namespace Restow.Engine.Tests.Scenes;

/// <summary>Seeded fleets with all rules mixed. Pods are placed with no regard for the rules, so some are broken from the start.</summary>
internal sealed class RandomScenes(int seed, bool withRestarts, bool withPreferences)
{
    private static readonly string[] TopologyKeys = [WellKnownLabels.Hostname, WellKnownLabels.Zone];

    private readonly Random _random = new(seed);

    public static (Scene Scene, PlanningOptions Options) Draw(int seed, int nodes, int pods, bool withRestarts = false, bool withPreferences = false) =>
        new RandomScenes(seed, withRestarts, withPreferences).Draw(nodes, pods);

    /// <summary>The paper's set-up: like nodes in regions priced 0, 1, 2…, and pods of 0.5 to 2.5 CPU at random.</summary>
    public static Scene Paper(int seed, int nodes, int pods)
    {
        var (random, scene, free) = (new Random(seed), new Scene(), Enumerable.Repeat(8.0, nodes).ToArray());
        for (var node = 0; node < nodes; node++)
        {
            scene.Main.Node($"n{node}", node * 5 / nodes, region: $"r{node * 5 / nodes}");
        }

        for (var pod = 0; pod < pods; pod++)
        {
            var cpu = random.Next(50, 250) / 100.0;
            var roomy = Enumerable.Range(0, nodes).Where(node => free[node] >= cpu).ToArray();
            var home = roomy[random.Next(roomy.Length)];
            free[home] -= cpu;
            scene.Main.App($"app{pod}", Shapes.Cpu(cpu), [$"n{home}"], pod % 2 == 1 ? [RestowAnnotations.MaxLatency, $"app{pod - 1}=20ms"] : []);
        }

        return scene;
    }

    private (Scene, PlanningOptions) Draw(int nodeCount, int podCount)
    {
        var scene = new Scene();
        SceneCluster[] clusters = OneIn(4) ? [scene.Main, scene.AddCluster("other")] : [scene.Main];
        var nodes = Enumerable.Range(0, nodeCount).Select(index => AddNode(clusters[index % clusters.Length], $"n{index}")).ToArray();
        List<int> replicas = [];
        while (replicas.Sum() < podCount)
        {
            replicas.Add(Math.Min(podCount - replicas.Sum(), OneIn(2) ? 1 : _random.Next(2, 4)));
        }

        foreach (var (app, count) in replicas.Index())
        {
            AddApp(clusters, $"app{app}", [.. Enumerable.Range(0, count).Select(_ => Any(nodes))], () => $"app{_random.Next(replicas.Count)}");
        }

        foreach (var cluster in clusters)
        {
            cluster.SharedVolume("one").SharedVolume("two");
            var used = cluster.Facts.Facts.OfType<PodFact>().Sum(pod => pod.Shape.Requests[ResourceNames.Cpu]);
            _ = OneIn(4) ? cluster.Quota("requests.cpu", used + (1000 * _random.Next(-1, 6))) : cluster;
        }

        return (scene, Scene.Options with
        {
            DisruptionCost = Any<double?>(null, null, 0, 0.1, 0.5, 1),
            Headroom = OneIn(6) ? 20 : 0,
            MaxMoves = OneIn(6) ? _random.Next(podCount) : null,
            MaxSlots = OneIn(6) ? _random.Next(3) : null,
            AllowCollapse = OneIn(4),
            AllowRestarts = withRestarts,
            RestartWeight = withRestarts ? Any<double?>(null, 1, 2.5) : null,
            MaxRestarts = withRestarts && OneIn(5) ? _random.Next(1, 3) : null,
            Seed = seed,
        });
    }

    private (SceneCluster Cluster, string Name) AddNode(SceneCluster cluster, string node)
    {
        // Whole prices make for ties, and odd ones for large coefficients in the exact model.
        cluster.Node(node, seed % 2 == 0 ? _random.Next(7) : _random.Next(7000) / 1001.0, _random.Next(4, 10), Any("r0", "r0", "r0", "r1", "r1", "r2"), Any("a", "b"), memory: _random.Next(4, 12));
        _ = OneIn(3) ? cluster.Bare($"{node}-anchor", node, Rules(Shapes.Cpu(_random.Next(4)), () => "app0")) : cluster;
        _ = OneIn(3) ? cluster.AttachLimit(node, _random.Next(2)) : cluster;
        cluster.Change<NodeFact>(node, fact => _random.Next(20) switch
        {
            0 => fact with { Unschedulable = true },
            1 => fact with { Taints = [new("team", "ml", "NoSchedule")] },
            2 => fact with { Labels = fact.Labels.Where(label => label.Key != WellKnownLabels.Zone).ToDictionary() },
            _ => fact,
        });
        return (cluster, node);
    }

    private void AddApp(SceneCluster[] clusters, string app, (SceneCluster Cluster, string Name)[] homes, Func<string> anyApp)
    {
        var shape = Rules(Shapes.Cpu(_random.Next(5), _random.Next(4)), () => OneIn(2) ? app : anyApp());
        string[] annotations = [RestowAnnotations.Portable, OneIn(4) ? "false" : "true", RestowAnnotations.MaxLatency, OneIn(3) ? $"{anyApp()}={Any(20, 50)}ms" : ""];
        var isStateful = withRestarts && OneIn(2);
        foreach (var cluster in clusters)
        {
            string[] nodes = [.. homes.Where(home => home.Cluster == cluster).Select(home => home.Name)];
            if (isStateful)
            {
                cluster.Stateful(app, shape, nodes, annotations);
                continue;
            }

            cluster.App(app, shape, nodes, annotations);
            if (OneIn(8))
            {
                var grown = shape with { Requests = Shapes.Cpu(_random.Next(5), 1).Requests };
                cluster.Change<ReplicaSetFact>($"{app}-h1", fact => fact with { Template = fact.Template with { Shape = grown } });
            }
        }
    }

    private PodShape Rules(PodShape shape, Func<string> app)
    {
        shape = OneIn(7) ? shape.Avoiding(app(), Any(TopologyKeys)) : shape;
        shape = OneIn(7) ? shape.Beside(app(), Any(TopologyKeys)) : shape;
        shape = OneIn(6) ? shape.Spreading(app(), Any(TopologyKeys), OneIn(2), OneIn(4) ? 3 : null) : shape;
        shape = OneIn(8) ? shape.OnPort(80) : shape;
        shape = OneIn(10) ? shape with { NodeSelector = Shapes.Map(WellKnownLabels.Region, "r0") } : shape;
        shape = withPreferences ? shape with { Preferences = Preferences(app) } : shape;
        return OneIn(5) ? shape.Mounting(Any("one", "two")) : shape;
    }

    private SoftRules Preferences(Func<string> app) => new()
    {
        NodeAffinity = OneIn(3) ? [new(10, new([new(WellKnownLabels.Zone, "In", [Any("r0a", "r0b", "a", "b")])], []))] : [],
        AntiAffinity = OneIn(2) ? new PodShape().Avoiding(app(), Any(TopologyKeys)).AntiAffinity : [],
        Affinity = OneIn(4) ? new PodShape().Beside(app(), Any(TopologyKeys)).Affinity : [],
        Spread = OneIn(3) ? new PodShape().Spreading(app(), Any(TopologyKeys)).Spread : [],
    };

    private bool OneIn(int count) => _random.Next(count) == 0;

    private T Any<T>(params T[] choices) => choices[_random.Next(choices.Length)];
}
