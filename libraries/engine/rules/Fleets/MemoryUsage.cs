using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

/// <summary>The memory that a cluster's pods use, as far as its metrics say.</summary>
internal sealed class MemoryUsage
{
    private readonly Dictionary<(string Namespace, string Name), long> _byPod;
    private readonly Dictionary<(string Namespace, OwnerReference Owner), long> _mostByOwner = [];

    public MemoryUsage(ClusterFacts cluster)
    {
        _byPod = cluster.Facts.OfType<PodUsageFact>().ToDictionary(usage => (usage.Namespace, usage.Name), usage => usage.Memory);
        foreach (var pod in _byPod.Count == 0 ? [] : cluster.Facts.OfType<PodFact>())
        {
            if (pod.Owner is { } owner && _byPod.TryGetValue((pod.Namespace, pod.Name), out var memory))
            {
                _mostByOwner[(pod.Namespace, owner)] = Math.Max(memory, _mostByOwner.GetValueOrDefault((pod.Namespace, owner)));
            }
        }
    }

    /// <summary>A pod that is too new to have been measured counts as its largest sibling.</summary>
    public long? MemoryOf(PodFact pod) =>
        _byPod.Count == 0 ? null
        : _byPod.TryGetValue((pod.Namespace, pod.Name), out var own) ? own
        : pod.Owner is { } owner && _mostByOwner.TryGetValue((pod.Namespace, owner), out var sibling) ? sibling
        : null;
}
