using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Mobility;
using Restow.Rules.Relations;

namespace Restow.Rules;

/// <summary>The scheduler's filters, for pods that are about to be created with their node already set, or to be evicted.</summary>
internal static class PlacementCheck
{
    /// <param name="candidates">All the pods that a slot still has to create in the cluster, as a dry run returned them.</param>
    /// <returns>Empty if they can all start together.</returns>
    public static IReadOnlyList<Fault> Check(ClusterFacts live, IReadOnlyList<PodFact> candidates) => Check(live, candidates, restarts: false);

    /// <summary>Empty if the pod has not opted out, and the scheduler could put its like on the node once it has gone.</summary>
    public static IReadOnlyList<Fault> CheckSuccessor(ClusterFacts live, PodFact pod, string node, DateTimeOffset now) => Check(live, [pod with { NodeName = node }], restarts: true, now);

    private static IReadOnlyList<Fault> Check(ClusterFacts live, IReadOnlyList<PodFact> candidates, bool restarts, DateTimeOffset now = default)
    {
        var keys = candidates.Select(candidate => candidate.Key).ToHashSet();
        var fleet = new Fleet(new FleetFacts([live with { Facts = [.. live.Facts.Where(fact => !keys.Contains(fact.Key)), .. candidates] }], now));
        var cluster = fleet.Clusters[0];
        var timeline = new Timeline(fleet);
        var arrivals = fleet.Pods.Where(pod => keys.Contains(pod.Fact.Key)).Select(pod => AsArrival(pod, timeline, restarts)).ToList();
        var index = new LabelIndex(cluster);
        var rules = RulesOf(cluster, index, scheduled: restarts ? arrivals : []);
        return
        [
            .. candidates.Where(pod => cluster.FindNode(pod.NodeName ?? "") is null)
                .Select(pod => new Fault("UnknownNode", $"{pod.Namespace}/{pod.Name} cannot go to {pod.NodeName}, which is not in {live.Name}")),
            .. arrivals.Select(arrival => (restarts ? Withdrawal(arrival.Pod, now) : null) ?? OwnFault(arrival) ?? AffinityFault(arrival, arrival.Pod.Home, index)).OfType<Fault>(),
            .. Verifier.RoomFindings(timeline, headroom: 0).Concat(Verifier.RuleFindings(timeline, rules)).Select(finding => finding.Fault),
        ];
    }

    /// <param name="scheduled">The arrivals that the scheduler places, which it also holds to their spread constraints.</param>
    public static IEnumerable<Rule> RulesOf(Cluster cluster, LabelIndex index, List<PodCopy> scheduled) =>
    [
        .. ExclusionRule.OfHostPorts(cluster),
        .. ExclusionRule.OfAntiAffinity(cluster, index),
        .. AttachRule.Of(cluster),
        .. scheduled.Count == 0 ? [] : SpreadRule.Of(cluster, index).Where(rule => scheduled.Exists(((SpreadRule)rule).Carriers.Contains)),
    ];

    /// <summary>Turns a pod that was read as running into one that starts in the first slot and replaces nothing.</summary>
    public static PodCopy AsArrival(Pod pod, Timeline timeline, bool restarts)
    {
        var (cluster, shape) = (pod.Home.Cluster, pod.Fact.Shape);
        var arrival = new PodCopy(pod, cluster, pod.Fact.Labels, shape, pod.Running.Size) { Filter = Replacements.FilterOf(cluster, pod.Namespace, [shape], shape.Os) };
        (pod.Replacements, pod.Restarts) = ([arrival], restarts);
        pod.Home.Pods.Remove(pod);
        cluster.Copies[cluster.Copies.IndexOf(pod.Running)] = arrival;
        timeline.Move(pod, pod.Home, 1);
        return arrival;
    }

    private static Fault? Withdrawal(Pod pod, DateTimeOffset now) =>
        (OptOuts.PinOf(pod, now) ?? RestartPins.OfRefusal(pod)) is { } pin ? pin with { Message = $"{pod} {pin.Message}" } : null;

    private static Fault? OwnFault(PodCopy arrival)
    {
        var pod = arrival.Pod;
        return arrival.Filter!.Refusal(pod.Home) is { } refusal ? refusal with { Message = $"{pod} cannot go to {pod.Home}, which {refusal.Message}" }
            : ShapePins.OfVolumes(arrival.Shape, arrival.Cluster, pod) is { } pin ? pin with { Message = $"{pod} {pin.Message}" }
            : null;
    }

    /// <summary>A pod that matches its own terms passes: which of the pods that it could join are about to go is for the verifier to judge.</summary>
    public static Fault? AffinityFault(PodCopy arrival, Node node, LabelIndex index)
    {
        var terms = AffinityRule.TermsOf(arrival);
        var unmet = Array.Find(terms, term => !node.Labels.TryGetValue(term.TopologyKey, out var domain) || !index.Candidates(term.Selector).Any(anchor =>
            anchor.Pod.Fact is { Deleting: false, NodeName: not null }
            && anchor.Pod.Home.Labels.GetValueOrDefault(term.TopologyKey) == domain && AffinityRule.MatchesAll(terms, anchor)));
        return unmet is null ? null : new("PodAffinity", $"{arrival.Pod} on {node} would have none of the pods that it requires in the same {unmet.TopologyKey}");
    }
}
