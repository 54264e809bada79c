using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Relations;

/// <summary>Required pod affinity: a follower that had an anchor in its domain keeps one, and a follower that moves finds one.</summary>
internal sealed class AffinityRule : GroupRule
{
    private readonly string _topologyKey;

    private AffinityRule(Cluster cluster, string topologyKey, PodCopy[] followers, PodCopy[] anchors)
        : base(followers.Concat(anchors).Select(copy => copy.Pod))
    {
        _topologyKey = topologyKey;
        Topology = cluster.TopologyOf(topologyKey);
        Followers = followers;
        Anchors = anchors;
    }

    public Topology Topology { get; }

    public PodCopy[] Followers { get; }

    public PodCopy[] Anchors { get; }

    public static IEnumerable<Rule> Of(Cluster cluster, LabelIndex index)
    {
        var carriers = cluster.Copies.Where(copy => copy.Shape.Affinity.Count > 0).Select(copy => (Copy: copy, Terms: TermsOf(copy)));
        foreach (var alike in carriers.GroupBy(carrier => string.Join('\n', carrier.Terms.Select(term => term.Signature))))
        {
            var terms = alike.First().Terms;
            PodCopy[] followers = [.. alike.Select(carrier => carrier.Copy)];
            foreach (var term in terms)
            {
                // The scheduler counts only pods that match all terms at once. Those that match this term, or may, are not taken away either.
                PodCopy[] possible = [.. index.Candidates(term.Selector)
                    .Where(copy => copy.Pod.Fact is { Deleting: false, NodeName: not null } && term.Matches(copy) != false)];
                var certain = Array.FindAll(possible, copy => MatchesAll(terms, copy));
                yield return new AffinityRule(cluster, term.TopologyKey, followers, certain);
                if (possible.Length > certain.Length)
                {
                    yield return new AffinityRule(cluster, term.TopologyKey, followers, possible);
                }
            }
        }
    }

    public static PodTerm[] TermsOf(PodCopy copy) =>
        [.. copy.Shape.Affinity.Select(term => new PodTerm(term, copy.Pod.Namespace, copy.Labels)).DistinctBy(term => term.Signature)];

    public static bool MatchesAll(PodTerm[] terms, PodCopy copy) => Array.TrueForAll(terms, term => term.Matches(copy) == true);

    /// <summary>As in the scheduler, a pod that is the only one to match its own terms may start in any domain.</summary>
    public bool IsOwnAnchor(PodCopy follower) => Anchors.Contains(follower) && Array.TrueForAll(Anchors, anchor => anchor.Pod == follower.Pod);

    public override bool Ties(Shift move, IReadOnlyDictionary<Pod, Shift> pending) => Topology[move.From.Index] != Topology[move.To.Index];

    public override Fault Explain(Timeline timeline, Breach breach) =>
        new("PodAffinity", $"{breach.Pod} on {timeline.NodeAfter(breach.Pod, breach.Slot)} would have none of the pods that it requires in the same {_topologyKey}");

    protected override Breach? CheckSlot(Timeline timeline, int slot, Pod mover)
    {
        var after = AnchorsByDomain(timeline, slot);
        Dictionary<int, Pod?>? before = null;
        foreach (var follower in Followers)
        {
            var place = timeline.PlaceAfter(follower, slot);
            var domain = Topology[place];
            if (place == Timeline.Nowhere || HasAnchor(after, domain, follower.Pod))
            {
                continue;
            }

            if (timeline.SlotOf(follower.Pod) == slot
                ? domain == Topology.None || !IsOwnAnchor(follower)
                : HasAnchor(before ??= AnchorsByDomain(timeline, slot - 1), domain, follower.Pod))
            {
                return new Breach(slot, follower.Pod, Partner(timeline, slot, follower.Pod));
            }
        }

        return null;
    }

    private static bool HasAnchor(Dictionary<int, Pod?> anchors, int domain, Pod follower) => anchors.TryGetValue(domain, out var only) && only != follower;

    /// <summary>The only anchor of each domain that has any, or null where it has several.</summary>
    private Dictionary<int, Pod?> AnchorsByDomain(Timeline timeline, int slot)
    {
        Dictionary<int, Pod?> anchors = [];
        foreach (var anchor in Anchors)
        {
            if (Topology[timeline.PlaceAfter(anchor, slot)] is var domain and not Topology.None && !anchors.TryAdd(domain, anchor.Pod))
            {
                anchors[domain] = null;
            }
        }

        return anchors;
    }

    /// <summary>An anchor that the follower had before the slot; the follower itself if it had none.</summary>
    private Pod Partner(Timeline timeline, int slot, Pod follower)
    {
        var domain = Topology[timeline.NodeAfter(follower, slot - 1).Index];
        return Array.Find(Anchors, anchor => anchor.Pod != follower && domain != Topology.None && Topology[timeline.PlaceAfter(anchor, slot - 1)] == domain)?.Pod ?? follower;
    }
}
