using Restow.Planning.Tests.Support;
using Restow.Simulator;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Generators;

/// <summary>
/// A workload with a few random rules. Its pods fit their nodes; the rules between pods mostly hold too, though not
/// always, just as in a cluster that has drifted.
/// </summary>
internal sealed class RandomWorkload(string name, RandomCluster home, Random random)
{
    private readonly string _namespace = random.Pick(RandomCluster.Namespaces);
    private readonly double _cpu = random.Pick(0.25, 0.5, 1, 1, 2, 3);
    private readonly List<string> _podSpec = [];
    private readonly List<Predicate<RandomNode>> _needs = [];
    private readonly List<RandomNode> _placed = [];
    private double _extraCpu;
    private bool _takesPort;
    private bool _attaches;

    private string Name => name;

    private RandomCluster Home => home;

    public void AddTo(List<RandomCluster> clusters, List<RandomWorkload> earlier)
    {
        DrawNodeRules();
        DrawPodRules(earlier.FindAll(other => other.Home == home && other._placed.Count > 0));
        DrawAttachments();
        var peer = earlier.Count > 0 && random.Chance(0.3) ? random.Pick(earlier) : null;
        var options = new WorkloadOptions
        {
            Namespace = _namespace,
            Cpu = _cpu,
            MemoryMi = (int)(_cpu * random.Pick(256, 1024, 3072)),
            PodSpec = Join(_podSpec),
            Portable = random.Chance(0.5),
            MaxLatency = peer is null ? null : $"{peer._namespace}/{peer.Name}={random.Pick(10, 40, 70)}ms",
        };
        var nodes = Place(random.Pick(1, 1, 2, 2, 3, 4));
        if (random.Chance(0.06))
        {
            home.Builder.StatefulSet(name, nodes, options);
            return;
        }

        home.Builder.Deployment(name, nodes, options with { Spec = random.Chance(0.04) ? """{"strategy":{"type":"Recreate"}}""" : null });
        DrawPolicies();
        foreach (var other in clusters.Where(cluster => cluster != home && options.Portable && !_attaches && random.Chance(0.7)))
        {
            other.Builder.Deployment(name, [], options with { Cpu = _cpu * random.Pick(1, 1, 0.5, 2) });
        }
    }

    private void DrawNodeRules()
    {
        var pool = random.Pick("red", "blue");
        Maybe(0.12, $"{{'nodeSelector':{{'pool':'{pool}'}}}}", node => node.Pool == pool);
        var zone = random.Pick(home.Nodes).Zone;
        Maybe(0.1, NodeAffinity($"{{'matchExpressions':[{{'key':'{Zone}','operator':'NotIn','values':['{zone}']}}]}}"), node => node.Zone != zone);
        if (!Maybe(0.4, "{'tolerations':[{'key':'team','operator':'Exists'}]}"))
        {
            _needs.Add(node => !node.Tainted);
        }

        var sidecar = "'name':'proxy','image':'example.test/proxy:1','restartPolicy':'Always','resources':{'requests':{'cpu':'250m'}}";
        _takesPort = random.Chance(0.1);
        _extraCpu = Maybe(_takesPort ? 1 : 0.15, $"{{'initContainers':[{{{sidecar}{(_takesPort ? ",'ports':[{'containerPort':80,'hostPort':80}]" : "")}}}]}}") ? 0.25 : 0;
    }

    private void DrawPodRules(List<RandomWorkload> neighbours)
    {
        var (key, other) = (random.Pick(Hostname, Zone), neighbours.Count > 0 ? random.Pick(neighbours) : null);
        Maybe(0.15, Spread(name, random.Pick(Hostname, Zone), random.Next(1, 3), random.Pick("", ",'minDomains':2", ",'nodeTaintsPolicy':'Honor'", ",'matchLabelKeys':['pod-template-hash']")));
        if (!Maybe(0.15, AntiAffinity(Term(name, key)), node => !IsBeside(node, key)) && other is not null)
        {
            var term = Term(other.Name, key, $",'namespaces':['{other._namespace}']");
            _ = Maybe(0.12, AntiAffinity(term), node => !other.IsBeside(node, key)) || Maybe(0.15, Affinity(term), node => other.IsBeside(node, key));
        }
    }

    private void DrawAttachments()
    {
        _attaches = random.Chance(0.15);
        if (_attaches)
        {
            _podSpec.Add(home.Builder.Claim(name, random.Chance(0.8) ? "ReadWriteMany" : "ReadWriteOnce", space: _namespace));
        }
    }

    private void DrawPolicies()
    {
        home.Builder.Service(name, _namespace);
        if (random.Chance(0.25))
        {
            home.Builder.Budget(name, Json.Text(random.Pick("{'minAvailable':1}", "{'minAvailable':1}", "{'maxUnavailable':1}", "{'maxUnavailable':0}")), _namespace);
        }

        if (random.Chance(0.1))
        {
            home.Builder.Autoscaler(name, _namespace);
        }
    }

    private List<string> Place(int replicas)
    {
        while (_placed.Count < replicas && home.Nodes.Where(Fits).ToList() is [_, ..] roomy)
        {
            var node = random.Pick(roomy);
            node.FreeCpu -= _cpu + _extraCpu;
            node.PortTaken |= _takesPort;
            node.FreeAttachments -= _attaches ? 1 : 0;
            _placed.Add(node);
        }

        return _placed.ConvertAll(node => node.Name);
    }

    private bool Fits(RandomNode node) =>
        node.FreeCpu >= _cpu + _extraCpu && !(_takesPort && node.PortTaken) && (!_attaches || node.FreeAttachments > 0) && _needs.TrueForAll(need => need(node));

    private bool IsBeside(RandomNode node, string key) => _placed.Exists(mine => key == Zone ? mine.Zone == node.Zone : mine.Name == node.Name);

    private bool Maybe(double probability, string podSpec, Predicate<RandomNode>? need = null)
    {
        var drawn = random.Chance(probability);
        if (drawn)
        {
            _podSpec.Add(podSpec);
            _needs.Add(need ?? (_ => true));
        }

        return drawn;
    }
}
