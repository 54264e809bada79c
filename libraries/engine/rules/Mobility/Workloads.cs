using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

/// <summary>Workloads by namespace and name over the whole fleet, and the latency bounds between them.</summary>
internal sealed class Workloads
{
    private readonly Dictionary<(string Namespace, string Name), List<Pod>> _pods = [];
    private readonly LatencyBounds[] _bounds;

    public Workloads(Fleet fleet)
    {
        _bounds = [.. fleet.Pods.Select(LatencyBounds.Of)];
        foreach (var pod in fleet.Pods.Where(pod => !pod.Fact.Deleting))
        {
            Declare(pod.Namespace, pod.Workload).Add(pod);
        }

        foreach (var fact in fleet.Clusters.SelectMany(cluster => cluster.Facts.Facts).Where(fact => fact is DeploymentFact or StatefulSetFact or ControllerFact or WorkloadFact))
        {
            Declare(fact.Namespace, fact.Name);
        }
    }

    /// <summary>Each workload's pods, less those of silent clusters, which may no longer serve.</summary>
    public IEnumerable<List<Pod>> All => _pods.Values.Select(pods => pods.FindAll(pod => !pod.Home.Cluster.Facts.IsSilent));

    /// <summary>Its pods that are not terminating; null if no such workload is known.</summary>
    public List<Pod>? Find((string Namespace, string Name) workload) => _pods.GetValueOrDefault(workload);

    public LatencyBounds BoundsOf(Pod pod) => _bounds[pod.Index];

    private List<Pod> Declare(string @namespace, string name) => _pods.TryGetValue((@namespace, name), out var known) ? known : _pods[(@namespace, name)] = [];
}
