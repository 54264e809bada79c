using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules.Runs;

/// <summary>Chooses the moves to start now, node by node, and groups those that must commit together.</summary>
internal sealed class CohortPicker
{
    private const int FewMoves = 200;

    private readonly Timeline _planned;
    private readonly CohortCheck _check;
    private readonly Remainder _remainder;
    private readonly Traffic _traffic;
    private readonly ILookup<Node, Pod> _leaving;
    private readonly HashSet<Pod> _tried = [];
    private readonly HashSet<Pod> _picked = [];

    /// <param name="planned">The moves that hold and have yet to start.</param>
    public CohortPicker(Timeline planned, CohortCheck check, Remainder remainder, Traffic traffic)
    {
        (_planned, _check, _remainder, _traffic) = (planned, check, remainder, traffic);
        _leaving = planned.Movers.OrderBy(planned.SlotOf).ToLookup(pod => pod.Home);
        Needs = planned.Movers.Where(pod => planned.TargetOf(pod).IsForSale)
            .OrderBy(planned.SlotOf)
            .ToLookup(pod => pod.Home, planned.TargetOf);
    }

    /// <summary>
    /// The purchases that each node's pods wait for. None leaves before all have come, since the node may stay after all.
    /// </summary>
    public ILookup<Node, Node> Needs { get; }

    /// <summary>Why each move that was tried did not start, unless it merely waits for its turn.</summary>
    public Dictionary<Pod, Fault> Hindrances { get; } = [];

    public void PickSurges()
    {
        // When all that is left can be in flight at once, the longest chain of moves decides when the run ends.
        foreach (var pod in _leaving.Sum(pods => pods.Count()) <= FewMoves ? RoomMakers() : [])
        {
            TryStart(pod);
        }

        // Moves that only make room come last, unless a move that needs the room has called for them.
        var nodes = _leaving.OrderByDescending(pods => _remainder.Release.Contains(pods.Key.Ref)).ThenByDescending(SavingPerMove);
        foreach (var pod in nodes.SelectMany(pods => pods).TakeWhile(_ => _traffic.HasAllowance))
        {
            TryStart(pod);
        }
    }

    /// <summary>The restarts that can go now, side by side.</summary>
    public List<Pod> PickRestarts(RestartWave wave, int most)
    {
        // The successor of a crash-looping pod is not Ready either, and would hold up its siblings.
        var healthy = _planned.Movers.Where(pod => !pod.IsCrashLooping && !_remainder.IsInDoubt(pod.Home.Ref)).Select(pod => pod.Owner).ToHashSet();
        var waiting = _planned.Movers.Where(pod => pod.Restarts && !_traffic.IsMoving(pod))
            .OrderBy(pod => pod.IsCrashLooping)
            .ThenBy(_planned.SlotOf);
        List<Pod> picked = [];
        foreach (var pod in waiting.TakeWhile(_ => picked.Count < most))
        {
            var isLastResort = pod.IsCrashLooping && healthy.Contains(pod.Owner);
            if ((!isLastResort || picked.Count == 0) && IsFree(pod) && wave.Admits(_check.AsItIsNow(pod)) && Hinders([pod]) is null)
            {
                wave.Add(_check.AsItIsNow(pod));
                picked.Add(pod);
            }
        }

        return picked;
    }

    private static double SavingPerMove(IGrouping<Node, Pod> pods) =>
        (pods.Key.Cluster.Facts.Prices.GetValueOrDefault(pods.Key.Name)?.Hourly ?? 1) / pods.Count();

    /// <summary>The moves off each node whose arrivals do not all fit until some of its pods have left.</summary>
    private IEnumerable<Pod> RoomMakers()
    {
        var atOnce = new Timeline(_planned);
        foreach (var pod in _planned.Movers)
        {
            atOnce.Move(pod, _planned.TargetOf(pod), 1);
        }

        return _planned.Movers.GroupBy(_planned.TargetOf)
            .Where(arrivals => Room.FirstShortage(atOnce, arrivals.Key, arrivals, headroom: 0) is not null)
            .SelectMany(arrivals => _leaving[arrivals.Key]);
    }

    private bool IsFree(Pod pod)
    {
        if (_check.Refusal(pod) is { } refusal)
        {
            Hindrances[pod] = refusal;
            return false;
        }

        return !_remainder.IsInDoubt(pod.Home.Ref) && !Needs.Contains(pod.Home);
    }

    private Hindrance? Hinders(List<Pod> group)
    {
        var hindrance = _check.TryAccept(group);
        if (hindrance is not null)
        {
            Hindrances[group[0]] = hindrance.Fault;
        }

        return hindrance;
    }

    private void TryStart(Pod first)
    {
        if (first.Restarts || _picked.Contains(first) || !_traffic.HasAllowance || !_tried.Add(first))
        {
            return;
        }

        List<Pod> group = [first];
        var mayExceedSurge = false;
        while (IsFree(group[^1]) && _traffic.Admits(group))
        {
            if (!_traffic.IsWithinSurge(group, mayExceedSurge))
            {
                Hindrances[first] = new("MaxSurge", $"{first} could move only with more replacements at once than maxSurge allows");
                return;
            }

            if (Hinders(group) is not { } hindrance)
            {
                _picked.UnionWith(group);
                _traffic.Start(group);
                return;
            }

            if (PartnerOf(group, hindrance) is not { } partner)
            {
                CallForRoom(group);
                return;
            }

            group.Add(partner);
            mayExceedSurge |= hindrance.Rule!.OutranksMaxSurge;
        }
    }

    /// <summary>A move of the same slot that the broken rule ties to the group.</summary>
    private Pod? PartnerOf(List<Pod> group, Hindrance hindrance)
    {
        Pod?[] named = [hindrance.Breach.Other, hindrance.Breach.Pod];
        return hindrance.Rule is not { } rule ? null : named.OfType<Pod>().Concat(rule.Pods).FirstOrDefault(pod =>
            _planned.SlotOf(pod) == _planned.SlotOf(group[0]) && !group.Contains(pod) && !_picked.Contains(pod) && _traffic.IsTied(pod, rule));
    }

    private void CallForRoom(List<Pod> group)
    {
        foreach (var pod in group)
        {
            foreach (var other in _leaving[_planned.TargetOf(pod)].Where(other => _planned.SlotOf(other) < _planned.SlotOf(pod)))
            {
                TryStart(other);
            }
        }
    }
}
