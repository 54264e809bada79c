using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;

namespace Restow.Rules.Relations;

/// <summary>How many volumes of one CSI driver a node can attach. A volume that several pods share counts once.</summary>
internal sealed class AttachRule(string driver, Dictionary<Node, int> limits, Dictionary<PodCopy, string[]> volumes) : Rule(volumes.Keys.Select(copy => copy.Pod))
{
    private readonly PodCopy[] _replacements = [.. volumes.Keys.Where(copy => copy.IsReplacement)];

    public IReadOnlyDictionary<Node, int> Limits => limits;

    /// <summary>The names of the driver's volumes that each copy mounts.</summary>
    public IReadOnlyDictionary<PodCopy, string[]> Volumes => volumes;

    public override RestartTie RestartTie => RestartTie.None;

    public override bool IsCheckedByPod => true;

    public static IEnumerable<Rule> Of(Cluster cluster)
    {
        var drivers =
            from copy in cluster.Copies
            where copy.Shape.Volumes.Count > 0
            from volume in Replacements.VolumesOf(cluster, copy.Pod.Namespace, copy.Shape)
            where volume.Driver is not null
            group (copy, volume.Name) by volume.Driver;
        foreach (var mounts in drivers)
        {
            var limits = cluster.Nodes.Select(node => (node, Limit: cluster.FindCsiNode(node.Name)?.AttachLimits.GetValueOrDefault(mounts.Key)))
                .Where(each => each.Limit is not null).ToDictionary(each => each.node, each => each.Limit!.Value);
            if (limits.Count > 0 && mounts.Any(mount => mount.copy.IsReplacement))
            {
                yield return new AttachRule(mounts.Key, limits, mounts.GroupBy(mount => mount.copy, mount => mount.Name).ToDictionary(names => names.Key, names => names.ToArray()));
            }
        }
    }

    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1) => Check(timeline, pod.Home) ?? Check(timeline, timeline.TargetOf(pod));

    public override Fault Explain(Timeline timeline, Breach breach)
    {
        var node = timeline.TargetOf(breach.Pod);
        return new("AttachLimit", $"{breach.Pod} cannot start on {node}, which can attach only {Wording.Count(limits[node], "volume")} of {driver}");
    }

    public override IEnumerable<Pod> Causes(Timeline timeline, Breach breach) =>
        base.Causes(timeline, breach).Where(pod => timeline.TargetOf(pod) == timeline.TargetOf(breach.Pod));

    private Breach? Check(Timeline timeline, Node node)
    {
        if (!limits.TryGetValue(node, out var limit))
        {
            return null;
        }

        var arrivals = Array.FindAll(_replacements, copy => timeline.PlaceOf(copy) == node.Index);
        foreach (var arrival in arrivals)
        {
            var slot = timeline.SlotOf(arrival.Pod);
            var present = node.Pods.Select(pod => pod.Running).Concat(arrivals).Where(copy => timeline.PlaceDuring(copy, slot) == node.Index);
            if (present.SelectMany(copy => volumes.GetValueOrDefault(copy, [])).Distinct().Count() > limit)
            {
                return new Breach(slot, arrival.Pod);
            }
        }

        return null;
    }
}
