using Restow.Rules.Fleets;
using Restow.Rules.Mobility;

namespace Restow.Rules.Relations;

/// <summary>Each caller and each peer that are within the bound of each other stay so.</summary>
internal sealed class LatencyRule(RegionTable regions, Pod[] callers, List<Pod> peers, double milliseconds) : Rule(callers.Concat(peers))
{
    public IReadOnlyList<Pod> Callers => callers;

    public IReadOnlyList<Pod> Peers => peers;

    public double Milliseconds => milliseconds;

    public override bool IsCheckedByPod => true;

    public override bool OutranksMaxSurge => true;

    public static IEnumerable<Rule> Of(Fleet fleet, Workloads workloads) =>
        from pod in fleet.Pods
        from bound in workloads.BoundsOf(pod).Bounds
        where bound.Milliseconds < fleet.Regions.Slowest
        group pod by (pod.Namespace, pod.Workload, Bound: bound) into callers
        let peers = workloads.Find(callers.Key.Bound.Workload)
        where peers is { Count: > 0 }
        select new LatencyRule(fleet.Regions, [.. callers], peers, callers.Key.Bound.Milliseconds);

    public bool IsMet(int region, int other) => regions.Milliseconds(region, other) <= milliseconds;

    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1)
    {
        if (Array.IndexOf(callers, pod) >= 0)
        {
            foreach (var peer in peers)
            {
                if (CheckPair(timeline, pod, peer) is { } breach)
                {
                    return breach;
                }
            }
        }

        if (peers.Contains(pod))
        {
            foreach (var caller in callers)
            {
                if (CheckPair(timeline, pod, caller) is { } breach)
                {
                    return breach;
                }
            }
        }

        return null;
    }

    public override bool Ties(Shift move, IReadOnlyDictionary<Pod, Shift> pending)
    {
        bool IsMetEitherWay(Node here, Shift other) => IsMet(here.Region, other.From.Region) && IsMet(here.Region, other.To.Region);

        var partners = (callers.Contains(move.Pod) ? peers : []).Concat(peers.Contains(move.Pod) ? callers : []);
        return move.From.Region != move.To.Region && partners.Any(partner => partner != move.Pod
            && pending.TryGetValue(partner, out var other)
            && other.From.Region != other.To.Region
            && !(IsMetEitherWay(move.From, other) && IsMetEitherWay(move.To, other)));
    }

    public override Fault Explain(Timeline timeline, Breach breach)
    {
        var (here, there) = (timeline.NodeAfter(breach.Pod, breach.Slot).Region, timeline.NodeAfter(breach.Other!, breach.Slot).Region);
        var latency = regions.Milliseconds(here, there);
        var distance = double.IsFinite(latency) ? $"is {Words.Number(latency)} ms" : "is not known";
        return new("Latency", $"{breach.Pod} must stay within {Words.Number(milliseconds)} ms of {breach.Other}, and the latency from {regions.Names[here]} to {regions.Names[there]} {distance}");
    }

    private Breach? CheckPair(Timeline timeline, Pod pod, Pod other)
    {
        var first = Math.Min(timeline.SlotOf(pod), timeline.SlotOf(other));
        var second = Math.Max(timeline.SlotOf(pod), timeline.SlotOf(other));
        if (first == Timeline.Never)
        {
            return null;
        }

        if (!IsMet(timeline.NodeAfter(pod, first).Region, timeline.NodeAfter(other, first).Region))
        {
            return IsMet(pod.Home.Region, other.Home.Region) ? new Breach(first, pod, other) : null;
        }

        return IsMet(timeline.TargetOf(pod).Region, timeline.TargetOf(other).Region) ? null : new Breach(second, pod, other);
    }
}
