using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Relations;
using Restow.Rules.Targets;

namespace Restow.Rules.Runs;

/// <summary>
/// Pods that are evicted at the same moment. The scheduler places their successors in any order and where it likes, so each
/// must be sure of a node whatever the others take. A pod that is not waits until those before it have theirs.
/// </summary>
/// <param name="present">Of the fleet as it is now.</param>
internal sealed class RestartWave(RuleBook present)
{
    private const int MostPods = 20;

    private readonly Timeline _scratch = new(present.Fleet);
    private readonly Dictionary<Pod, List<Node>> _landings = [];
    private readonly List<Pod> _pods = [];

    /// <summary>Whether the pod could join, if it can restart at all.</summary>
    public bool Admits(Pod pod)
    {
        List<Pod> all = [.. _pods, pod];
        return _pods.Count == 0 || (all.Count <= MostPods
            && !RestartLimits.Excesses(all).Any()
            && !_pods.SelectMany(TiesOf).Intersect(TiesOf(pod)).Any()
            && all.TrueForAll(member => IsSureOfNode(member, all)));
    }

    public void Add(Pod pod) => _pods.Add(pod);

    private static bool MayLandOn(Pod pod, Node node) => !node.Fact.Unschedulable && pod.Replacements[0].Filter!.MayBeChosen(node);

    private IEnumerable<Rule> TiesOf(Pod pod) => present.RulesOf(pod.Index).Where(rule => rule.RestartTie != RestartTie.None);

    /// <summary>Each rival can spoil one node at most. Or else one node has room for the pod and for all that may come before it.</summary>
    private bool IsSureOfNode(Pod pod, List<Pod> all)
    {
        var landings = LandingsOf(pod);
        var rivals = all.FindAll(other => other != pod && landings.Exists(node => MayLandOn(other, node)));
        return landings.Count > rivals.Count || landings.Exists(node => HoldAll([.. rivals.Where(rival => MayLandOn(rival, node)), pod], node));
    }

    private List<Node> LandingsOf(Pod pod) => _landings.TryGetValue(pod, out var known) ? known : _landings[pod] =
        [.. pod.Home.Cluster.Nodes.Where(node => present.Refusal(pod, node) is null && HoldAll([pod], node)).Take(MostPods)];

    private bool HoldAll(List<Pod> pods, Node node)
    {
        pods.ForEach(pod => _scratch.Move(pod, node, slot: 1));
        var holds = Room.FirstShortage(_scratch, node, pods, headroom: 0) is null && present.FirstBreach(_scratch, pods[^1].Index) is null;
        pods.ForEach(_scratch.Stay);
        return holds;
    }
}
