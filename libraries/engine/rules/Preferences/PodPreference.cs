using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Preferences;

/// <summary>A pod that has the term, is selected by it, or both.</summary>
internal readonly record struct Party(PodCopy Copy, bool HasTerm, bool IsSelected);

/// <summary>
/// Preferred pod anti-affinity, where each pair that shares a domain is a violation, or preferred pod affinity, where each
/// pod that lacks company is.
/// </summary>
internal sealed class PodPreference : Preference
{
    /// <summary>By domain. All zero between calls.</summary>
    [ThreadStatic]
    private static (int Carriers, int Selected, int Both)[]? _counts;

    private readonly string _topologyKey;

    private PodPreference(bool isApart, string topologyKey, Party[] parties)
        : base(parties.Select(party => party.Copy.Pod))
    {
        (IsApart, _topologyKey, Parties) = (isApart, topologyKey, parties);
        Topology = parties[0].Copy.Cluster.TopologyOf(topologyKey);
    }

    public bool IsApart { get; }

    public Topology Topology { get; }

    /// <summary>Those that have the term come first.</summary>
    public Party[] Parties { get; }

    public override Pod Carrier => Parties[0].Copy.Pod;

    public override string Wish => IsApart
        ? $"to share no {_topologyKey} with the pods that its anti-affinity selects"
        : $"to share a {_topologyKey} with a pod that its affinity selects";

    public static IEnumerable<Preference> Of(Cluster cluster, LabelIndex index) =>
        Of(cluster, index, isApart: true, rules => rules.AntiAffinity).Concat(Of(cluster, index, isApart: false, rules => rules.Affinity));

    public override int Violations(Timeline timeline)
    {
        if (_counts is null || _counts.Length < Topology.Count)
        {
            _counts = new (int, int, int)[Topology.Count];
        }

        var (counts, pairs, alone) = (_counts, 0, 0);
        foreach (var (copy, hasTerm, isSelected) in Parties)
        {
            if (Topology[timeline.PlaceAfter(copy, End)] is var domain and not Topology.None)
            {
                ref var there = ref counts[domain];
                pairs += (hasTerm ? there.Selected : 0) + (isSelected ? there.Carriers : 0) - (hasTerm && isSelected ? there.Both : 0);
                there.Carriers += hasTerm ? 1 : 0;
                there.Selected += isSelected ? 1 : 0;
                there.Both += hasTerm && isSelected ? 1 : 0;
            }
        }

        foreach (var (copy, hasTerm, isSelected) in IsApart ? [] : Parties)
        {
            if (hasTerm && timeline.PlaceAfter(copy, End) is var place and not Timeline.Nowhere)
            {
                alone += Topology[place] == Topology.None || counts[Topology[place]].Selected == (isSelected ? 1 : 0) ? 1 : 0;
            }
        }

        foreach (var party in Parties)
        {
            if (Topology[timeline.PlaceAfter(party.Copy, End)] is var domain and not Topology.None)
            {
                counts[domain] = default;
            }
        }

        return IsApart ? pairs : alone;
    }

    private static IEnumerable<Preference> Of(
        Cluster cluster, LabelIndex index, bool isApart, Func<SoftRules, IReadOnlyList<PodAffinityTerm>> termsOf)
    {
        var groups =
            from copy in cluster.Copies
            where copy.Shape.Preferences is not null && copy.Pod.HoldsNode
            from written in termsOf(copy.Shape.Preferences!)
            let term = new PodTerm(written, copy.Pod.Namespace, copy.Labels)
            group (copy, term) by term.Signature;
        foreach (var alike in groups)
        {
            var term = alike.First().term;
            var carriers = alike.Select(each => each.copy).ToHashSet();
            var selected = index.Candidates(term.Selector).Where(copy => !copy.Pod.Fact.Deleting && term.Matches(copy) == true).ToHashSet();
            Party[] parties = [.. carriers.Union(selected).Select(copy => new Party(copy, carriers.Contains(copy), selected.Contains(copy)))];
            yield return new PodPreference(isApart, term.TopologyKey, parties);
        }
    }
}
