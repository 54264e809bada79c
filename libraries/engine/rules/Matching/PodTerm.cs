using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Matching;

/// <summary>An affinity or anti-affinity term, with the namespace and labels of the pod that carries it filled in.</summary>
internal sealed class PodTerm
{
    private const string NamespaceNameLabel = "kubernetes.io/metadata.name";

    private readonly IReadOnlyList<string> _namespaces;
    private readonly LabelSelector? _namespaceSelector;

    public PodTerm(PodAffinityTerm term, string @namespace, IReadOnlyDictionary<string, string> labels)
    {
        TopologyKey = term.TopologyKey;
        Selector = term.Selector.Narrowed(term.MatchLabelKeys, "In", labels).Narrowed(term.MismatchLabelKeys, "NotIn", labels);
        _namespaceSelector = term.NamespaceSelector;
        _namespaces = term.Namespaces.Count == 0 && _namespaceSelector is null ? [@namespace] : term.Namespaces;
        Signature = $"{TopologyKey} {Selector.Signature()} in {string.Join(',', _namespaces)} or {_namespaceSelector.Signature()}";
    }

    public string TopologyKey { get; }

    public LabelSelector? Selector { get; }

    /// <summary>Equal for terms that say the same.</summary>
    public string Signature { get; }

    /// <summary>Null where it cannot be told: by an unknown operator, or by labels of a namespace that the facts lack.</summary>
    public bool? Matches(PodCopy copy) => Matches(copy, copy.Labels);

    public bool? Matches(PodCopy copy, IReadOnlyDictionary<string, string> labels) =>
        Covers(copy.Cluster, copy.Pod.Namespace) is var covered && covered == false ? false : covered & Selector.Selects(labels);

    private bool? Covers(Cluster cluster, string @namespace)
    {
        if (_namespaces.Contains(@namespace))
        {
            return true;
        }

        if (_namespaceSelector is null)
        {
            return false;
        }

        var known = cluster.FindNamespace(@namespace);
        return _namespaceSelector.Requirements.Aggregate((bool?)true, (met, each) => met & (
            each.Key == NamespaceNameLabel ? each.IsMetBy(@namespace)
            : known is null ? null
            : each.IsMetBy(known.Labels.GetValueOrDefault(each.Key))));
    }
}
