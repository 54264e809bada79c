using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Relations;

/// <summary>Anti-affinity or a host port: no pod starts in a domain while a pod of the other side is there, old pods of its slot included.</summary>
internal sealed class ExclusionRule : Rule
{
    private readonly string _code;
    private readonly string _subject;
    private readonly Side _owners;
    private readonly Side _rivals;

    private ExclusionRule(string code, string subject, Topology topology, PodCopy[] owners, PodCopy[] rivals)
        : base(owners.Concat(rivals).Select(copy => copy.Pod))
    {
        _code = code;
        _subject = subject;
        Topology = topology;
        _owners = new Side(topology, owners);
        _rivals = new Side(topology, rivals);
    }

    public Topology Topology { get; }

    /// <summary>The copies that carry the term or the port.</summary>
    public IReadOnlySet<PodCopy> Owners => _owners.All;

    /// <summary>The copies that the term selects, or whose port collides.</summary>
    public IReadOnlySet<PodCopy> Rivals => _rivals.All;

    public override RestartTie RestartTie => RestartTie.InOrder;

    public override bool IsCheckedByPod => true;

    public static IEnumerable<Rule> OfAntiAffinity(Cluster cluster, LabelIndex index) =>
        from copy in cluster.Copies
        from written in copy.Shape.AntiAffinity
        let term = new PodTerm(written, copy.Pod.Namespace, copy.LabelsAtCreation())
        group (copy, term) by term.Signature into owners
        let term = owners.First().term
        select new ExclusionRule(
            "AntiAffinity",
            $"anti-affinity over {term.TopologyKey}",
            cluster.TopologyOf(term.TopologyKey),
            [.. owners.Select(owner => owner.copy)],
            [.. index.Candidates(term.Selector).Where(copy => MayMatch(term, copy))]);

    public static IEnumerable<Rule> OfHostPorts(Cluster cluster)
    {
        var nodes = new Topology(cluster.Nodes, node => node);
        return
            from copy in cluster.Copies
            from port in copy.Shape.HostPorts
            group (copy, port.Ip) by (port.Port, port.Protocol) into users
            from owners in users.GroupBy(user => user.Ip, user => user.copy)
            select new ExclusionRule(
                "HostPort",
                $"host port {users.Key.Port}/{users.Key.Protocol}",
                nodes,
                [.. owners],
                [.. users.Where(user => user.Ip == owners.Key || IsEveryAddress(user.Ip) || IsEveryAddress(owners.Key)).Select(user => user.copy)]);
    }

    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1) =>
        Check(timeline, pod.Running) ?? (timeline.Moves(pod) ? Check(timeline, pod.ReplacementIn(timeline.TargetOf(pod).Cluster)!) : null);

    public override Fault Explain(Timeline timeline, Breach breach) =>
        new(_code, $"{breach.Pod} cannot start on {timeline.TargetOf(breach.Pod)}: {_subject} keeps it apart from {(breach.Other == breach.Pod ? "the pod that it replaces" : breach.Other)}");

    private static bool IsEveryAddress(string ip) => ip is "" or "0.0.0.0" or "::";

    /// <summary>A replacement first lacks the hash label, and admission may give it the other labels that the running pod has.</summary>
    private static bool MayMatch(PodTerm term, PodCopy copy) =>
        term.Matches(copy) != false
        || (copy.IsReplacement && term.Selector!.Requirements.Any(each => each.Key == WellKnownLabels.PodTemplateHash) && term.Matches(copy, copy.LabelsAtCreation()) != false)
        || (copy.IsReplacement && copy.Cluster == copy.Pod.Home.Cluster && term.Matches(copy.Pod.Running) != false);

    /// <summary>Two copies in one domain clash if the one that starts later finds the other there.</summary>
    private static Breach? Clash(Timeline timeline, PodCopy one, PodCopy other)
    {
        var (early, late) = Start(one) < Start(other) ? (one, other) : (other, one);
        return late.IsReplacement && timeline.PlaceDuring(early, Start(late)) != Timeline.Nowhere ? new Breach(Start(late), late.Pod, early.Pod) : null;

        int Start(PodCopy copy) => copy.IsReplacement ? timeline.SlotOf(copy.Pod) : 0;
    }

    private Breach? Check(Timeline timeline, PodCopy copy) =>
        (_owners.All.Contains(copy) ? Check(timeline, copy, _rivals) : null) ?? (_rivals.All.Contains(copy) ? Check(timeline, copy, _owners) : null);

    private Breach? Check(Timeline timeline, PodCopy copy, Side others)
    {
        var domain = Topology[timeline.PlaceOf(copy)];
        if (domain == Topology.None)
        {
            return null;
        }

        if (copy.IsReplacement && others.Running.TryGetValue(domain, out var running))
        {
            foreach (var other in running)
            {
                if (Clash(timeline, copy, other) is { } breach)
                {
                    return breach;
                }
            }
        }

        foreach (var other in others.Replacements)
        {
            if (other != copy && Topology[timeline.PlaceOf(other)] == domain && Clash(timeline, copy, other) is { } breach)
            {
                return breach;
            }
        }

        return null;
    }

    private sealed class Side(Topology topology, PodCopy[] copies)
    {
        public HashSet<PodCopy> All { get; } = [.. copies];

        public PodCopy[] Replacements { get; } = [.. copies.Where(copy => copy.IsReplacement).Distinct()];

        /// <summary>By domain.</summary>
        public Dictionary<int, PodCopy[]> Running { get; } =
            copies.Where(copy => !copy.IsReplacement).GroupBy(copy => topology[copy.Pod.Home.Index]).ToDictionary(domain => domain.Key, domain => domain.ToArray());
    }
}
