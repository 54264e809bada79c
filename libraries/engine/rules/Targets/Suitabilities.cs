using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Mobility;

namespace Restow.Rules.Targets;

/// <summary>Works out each pod's <see cref="Suitability"/>. Pods that would refuse the same nodes get equal ones.</summary>
internal sealed class Suitabilities(Fleet fleet, bool allowsSpot)
{
    private readonly bool _hasSpotToAvoid = !allowsSpot && fleet.Nodes.Exists(node => node.Fact.IsSpot());
    private readonly long[] _memories = SizesOf(fleet, ResourceNames.Memory);
    private readonly long[] _disks = SizesOf(fleet, Suitability.Disk);
    private readonly bool _hasSeveralArchitectures = Varies(fleet, Suitability.Architecture);
    private readonly bool _hasSeveralBuilds = Varies(fleet, Suitability.WindowsBuild);
    private readonly Dictionary<(object Workload, string Label), string[]> _running = [];

    public static IEnumerable<ServiceFact> ServicesOf(Cluster cluster, string @namespace, IReadOnlyDictionary<string, string> labels) =>
        cluster.Services[@namespace].Where(service =>
            (service.KeepsTrafficLocal || service.BalancesToPods) && service.Selector.Count > 0 && service.Selector.IsSubsetOf(labels));

    /// <param name="labels">Of its replacement in that cluster.</param>
    /// <param name="shape">Likewise.</param>
    public Suitability Of(Pod pod, Cluster cluster, IReadOnlyDictionary<string, string> labels, PodShape shape) => new()
    {
        AvoidsSpot = _hasSpotToAvoid && !pod.Home.Fact.IsSpot() && !Named(shape).Any(label => NodeTraits.MarksSpot(label.Key, label.Value)),
        Architectures = _hasSeveralArchitectures ? Proven(pod, cluster, shape, Suitability.Architecture) : null,
        WindowsBuilds = _hasSeveralBuilds ? Proven(pod, cluster, shape, Suitability.WindowsBuild) : null,
        NodeMemory = LeastSize(pod.Home, ResourceNames.Memory, shape, shape.ScratchMemory, _memories),
        NodeDisk = LeastSize(pod.Home, Suitability.Disk, shape, shape.ScratchDisk, _disks),
        Sockets = shape.Volumes.Count == 0 ? "" : string.Join('\0', HostPaths.SocketsOf(shape, pod).Distinct()),
        NeedsLoadBalancer = ServicesOf(cluster, pod.Namespace, labels).Any(service => service.KeepsTrafficLocal),
    };

    private static long[] SizesOf(Fleet fleet, string resource) =>
        [.. fleet.Nodes.Select(node => node.Fact.Allocatable.GetValueOrDefault(resource)).Distinct().Order()];

    private static bool Varies(Fleet fleet, string label) =>
        fleet.Nodes.Select(node => Suitability.ValueOf(node, label)).OfType<string>().Distinct().Skip(1).Any();

    /// <summary>The size of the smallest node that holds the limit and the emptyDir, each if the present node does.</summary>
    private static long LeastSize(Node home, string resource, PodShape shape, long scratch, long[] sizes)
    {
        var present = home.Fact.Allocatable.GetValueOrDefault(resource);
        var limit = shape.Limits.GetValueOrDefault(resource);
        var needed = Math.Max(limit <= present ? limit : 0, scratch <= present ? scratch : 0);
        return needed <= sizes[0] ? 0 : sizes.First(size => size >= needed);
    }

    /// <summary>The label values that a pod's own rules ask for or prefer.</summary>
    private static IEnumerable<KeyValuePair<string, string>> Named(PodShape shape) =>
        (shape.NodeAffinity ?? []).Concat(shape.Preferences?.NodeAffinity.Select(weighted => weighted.Term) ?? [])
            .SelectMany(term => term.Labels)
            .Where(requirement => requirement.Operator == "In")
            .SelectMany(requirement => requirement.Values, (requirement, value) => KeyValuePair.Create(requirement.Key, value))
            .Concat(shape.NodeSelector)
            .Concat(shape.Tolerations.Select(toleration => KeyValuePair.Create(toleration.Key, toleration.Value)));

    private string? Proven(Pod pod, Cluster cluster, PodShape shape, string label)
    {
        if (Suitability.ValueOf(pod.Home, label) is not { } present)
        {
            return null;
        }

        var named = Named(shape).Where(each => each.Key == label || each.Key == $"beta.{label}").Select(each => each.Value);
        var siblings = cluster == pod.Home.Cluster ? pod.Owner?.ActivePods
            : cluster.FindDeployment(pod.Namespace, pod.Workload)?.ActivePods;
        return string.Join(',', named.Concat(RunningOn(cluster, siblings, label)).Append(present).Distinct().Order(StringComparer.Ordinal));
    }

    private string[] RunningOn(Cluster cluster, List<PodFact>? siblings, string label)
    {
        if (siblings is null)
        {
            return [];
        }

        if (!_running.TryGetValue((siblings, label), out var values))
        {
            var nodes = siblings.Where(sibling => sibling.Ready).Select(sibling => cluster.FindNode(sibling.NodeName ?? "")).OfType<Node>();
            values = [.. nodes.Select(node => Suitability.ValueOf(node, label)).OfType<string>().Distinct()];
            _running[(siblings, label)] = values;
        }

        return values;
    }
}
