using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Matching;

/// <summary>Narrows a selector down to a few candidates, so that thousands of selectors need not each read every pod.</summary>
internal sealed class LabelIndex(Cluster cluster)
{
    private readonly Dictionary<string, ILookup<string?, Pod>> _podsByLabel = [];
    private ILookup<Pod, PodCopy>? _copiesByPod;

    /// <summary>Both copies of each pod that the selector may select, before or after its move.</summary>
    public IEnumerable<PodCopy> Candidates(LabelSelector? selector)
    {
        if (selector is null)
        {
            return [];
        }

        var narrowest = selector.Requirements.Where(each => each.Operator == "In").MinBy(each => each.Values.Sum(value => PodsBy(each.Key)[value].Count()));
        return narrowest is null
            ? cluster.Copies
            : narrowest.Values.SelectMany(value => PodsBy(narrowest.Key)[value]).Distinct().SelectMany(CopiesOf);
    }

    private IEnumerable<PodCopy> CopiesOf(Pod pod) => (_copiesByPod ??= cluster.Copies.ToLookup(copy => copy.Pod))[pod];

    private ILookup<string?, Pod> PodsBy(string key)
    {
        if (!_podsByLabel.TryGetValue(key, out var pods))
        {
            _podsByLabel[key] = pods = cluster.Copies.ToLookup(copy => copy.Labels.GetValueOrDefault(key), copy => copy.Pod);
        }

        return pods;
    }
}
