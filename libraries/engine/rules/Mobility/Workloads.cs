using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Mobility;

/// <summary>Workloads by namespace and name over the whole fleet, and the latency bounds between them.</summary>
internal sealed class Workloads
{
    private readonly Dictionary<(string Namespace, string Name), List<Pod>> pods = [];
    private readonly LatencyBounds[] bounds;

    public Workloads(Fleet fleet)
    {
        bounds = [.. fleet.Pods.Select(LatencyBounds.Of)];
        foreach (var pod in fleet.Pods.Where(pod => !pod.Fact.Deleting))
        {
            Declare(pod.Namespace, pod.Workload).Add(pod);
        }

        foreach (var fact in fleet.Clusters.SelectMany(cluster => cluster.Facts.Facts).Where(fact => fact is DeploymentFact or ControllerFact))
        {
            Declare(fact.Namespace, fact.Name);
        }
    }

    public IEnumerable<List<Pod>> All => pods.Values;

    /// <summary>Its pods that are not terminating; null if no such workload is known.</summary>
    public List<Pod>? Find((string Namespace, string Name) workload) => pods.GetValueOrDefault(workload);

    public LatencyBounds BoundsOf(Pod pod) => bounds[pod.Index];

    private List<Pod> Declare(string @namespace, string name) => pods.TryGetValue((@namespace, name), out var known) ? known : pods[(@namespace, name)] = [];
}
