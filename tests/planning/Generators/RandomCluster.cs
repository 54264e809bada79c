using Restow.Planning.Tests.Support;
using Restow.Simulator;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Generators;

/// <summary>What the generator must know of a node to put pods on it as a scheduler would.</summary>
internal sealed record RandomNode(string Name, string Zone, string Pool, bool Tainted)
{
    public double FreeCpu { get; set; }

    public bool PortTaken { get; set; }

    public int FreeAttachments { get; set; } = int.MaxValue;
}

internal sealed class RandomCluster
{
    public static readonly string[] Namespaces = ["shop", "data"];

    private const double DaemonCpu = 0.25;

    private readonly Random _random;

    public RandomCluster(string name, string[] regions, Random random)
    {
        (_random, Builder) = (random, new(name));
        string[] ownRegions = [random.Pick(regions), random.Pick(regions)];
        Nodes = [.. Enumerable.Range(0, random.Next(3, 8)).Select(index => AddNode($"{name}-n{index}", random.Pick(ownRegions)))];
        Builder.DaemonSet("logs", new() { Cpu = DaemonCpu, Namespace = "system", PodSpec = Json.Text("{'tolerations':[{'operator':'Exists'}]}") });
    }

    public ClusterBuilder Builder { get; }

    public IReadOnlyList<RandomNode> Nodes { get; }

    /// <summary>Call it last: each quota leaves room for only a few pods beyond those that are there.</summary>
    public void AddQuotas()
    {
        foreach (var space in Namespaces.Where(_ => _random.Chance(0.3)))
        {
            var used = Builder.Items.Count(item => (string?)item["kind"] == "Pod" && (string?)item["metadata"]!["namespace"] == space);
            var hard = $"{{'pods':'{used + _random.Next(0, 4)}'}}";
            Builder.Quota("team", Json.Text(hard), space).Patch($"{{'status':{{'hard':{hard},'used':{{'pods':'{used}'}}}}}}");
        }
    }

    private RandomNode AddNode(string name, string region)
    {
        var cpu = _random.Pick(4, 8, 8, 16);
        var node = new RandomNode(name, region + _random.Pick("-a", "-b"), _random.Pick("red", "blue"), _random.Chance(0.15)) { FreeCpu = cpu - DaemonCpu };
        Builder.Node(name, Math.Round(cpu * (0.02 + (0.08 * _random.NextDouble())), 3), cpu, memoryGi: 4 * cpu, region, node.Zone)
            .Patch(Labelled($"'pool':'{node.Pool}'"))
            .Patch(node.Tainted ? "{'spec':{'taints':[{'key':'team','value':'ml','effect':'NoSchedule'}]}}" : null)
            .Patch(_random.Next(25) switch
            {
                0 => "{'spec':{'unschedulable':true}}",
                1 => Annotated("cluster-autoscaler.kubernetes.io/scale-down-disabled", "true"),
                2 => Labelled("'node-role.kubernetes.io/control-plane':''"),
                _ => null,
            });
        if (_random.Chance(0.4))
        {
            node.FreeAttachments = _random.Next(1, 3);
            Builder.AttachLimit(name, node.FreeAttachments);
        }

        return node;
    }
}
