using Restow.Rules.Fleets;
using Restow.Rules.Matching;

namespace Restow.Rules.Preferences;

/// <summary>Every soft rule of one fleet.</summary>
internal sealed class PreferenceBook
{
    private readonly Fleet _fleet;
    private readonly ILookup<Pod, Preference> _byPod;

    public PreferenceBook(Fleet fleet)
    {
        _fleet = fleet;
        All = [.. NodePreference.Of(fleet), .. fleet.Clusters.SelectMany(Between)];
        _byPod = All.SelectMany(preference => preference.Pods, (preference, pod) => (preference, pod)).ToLookup(each => each.pod, each => each.preference);
        Allow(new Timeline(fleet));
    }

    public Preference[] All { get; }

    /// <summary>How many violations the pod's preferences would gain, or lose, if it ended on this node.</summary>
    public int ChangeBy(Timeline timeline, Pod pod, Node node)
    {
        var (target, slot) = (timeline.TargetOf(pod), timeline.SlotOf(pod));
        var before = _byPod[pod].Sum(preference => preference.Violations(timeline));
        timeline.Move(pod, node, node == pod.Home ? Timeline.Never : 1);
        var after = _byPod[pod].Sum(preference => preference.Violations(timeline));
        timeline.Move(pod, target, slot);
        return after - before;
    }

    /// <summary>In mid-run a preference may be better met for a moment than it was, and may go back to that.</summary>
    public void AllowStateBeforeRun(IReadOnlyDictionary<Pod, Node> origins)
    {
        var start = new Timeline(_fleet);
        foreach (var (pod, origin) in origins.Where(each => each.Key.ReplacementIn(each.Value.Cluster) is not null))
        {
            start.Move(pod, origin, 1);
        }

        Allow(start);
    }

    private static IEnumerable<Preference> Between(Cluster cluster)
    {
        var index = new LabelIndex(cluster);
        return PodPreference.Of(cluster, index).Concat(SpreadPreference.Of(cluster, index));
    }

    private void Allow(Timeline start) => Array.ForEach(All, preference => preference.Allow(start));
}
