using Restow.Rules.Fleets;
using Restow.Rules.Relations;
using Restow.Rules.Targets;

namespace Restow.Rules.Runs;

/// <summary>Why some moves cannot start now.</summary>
/// <param name="Rule">Set if a rule between pods breaks, which more moves at once might mend.</param>
internal sealed record Hindrance(Fault Fault, Rule? Rule = null, Breach Breach = default);

/// <summary>
/// Tries moves ahead of all others. They must hold on the fleet as it is now, and the rest of the plan must hold after
/// them. So no move starts before the earlier-slot moves that it depends on, or takes the room of one.
/// </summary>
internal sealed class CohortCheck
{
    private const int First = 1;

    private readonly RuleBook _eventual;
    private readonly RuleBook _present;
    private readonly Timeline _planned;
    private readonly Timeline _rest;
    private readonly Timeline _starting;
    private readonly ILookup<Node, Pod> _arrivals;

    /// <param name="planned">Every move that has yet to start, on the fleet of <paramref name="eventual"/>.</param>
    public CohortCheck(RuleBook eventual, Timeline planned, RuleBook present)
    {
        (_eventual, _planned, _present) = (eventual, planned, present);
        (_rest, _starting) = (new Timeline(planned), new Timeline(present.Fleet));
        _arrivals = planned.Movers.ToLookup(planned.TargetOf);
        foreach (var pod in planned.Movers)
        {
            PutBack(pod);
        }
    }

    /// <summary>Why the pod cannot go to its target now, whatever else moves.</summary>
    public Fault? Refusal(Pod pod)
    {
        var (present, target) = Present(pod);
        return _present.Refusal(present, target);
    }

    /// <summary>Null if the moves hold together with those that were accepted before. They are then accepted too.</summary>
    public Hindrance? TryAccept(IReadOnlyList<Pod> group)
    {
        foreach (var pod in group)
        {
            var (present, target) = Present(pod);
            _starting.Move(present, target, First);
            _rest.Move(pod, _planned.TargetOf(pod), First);
        }

        var hindrance = group.Select(RoomHindrance).Concat(group.Select(RuleHindrance)).FirstOrDefault(found => found is not null);
        foreach (var pod in hindrance is null ? [] : group)
        {
            _starting.Stay(Present(pod).Pod);
            PutBack(pod);
        }

        return hindrance;
    }

    /// <summary>The same pod, in the fleet as it is now.</summary>
    public Pod AsItIsNow(Pod pod) => Present(pod).Pod;

    private void PutBack(Pod pod) => _rest.Move(pod, _planned.TargetOf(pod), _planned.SlotOf(pod) + First);

    private (Pod Pod, Node Target) Present(Pod pod)
    {
        var move = _planned.MoveOf(pod);
        return (_present.Fleet.Find(move)!, _present.Fleet.Find(move.To)!);
    }

    private Hindrance? RoomHindrance(Pod pod)
    {
        var (target, headroom) = (_planned.TargetOf(pod), _eventual.Options.Headroom);
        var starting = _arrivals[target].Where(other => _rest.SlotOf(other) == First).Select(other => Present(other).Pod);
        if (Room.FirstShortage(_starting, Present(pod).Target, starting, headroom) is { } now)
        {
            return new(Room.Explain(now, _present.Fleet));
        }

        return Room.FirstShortage(_rest, target, _arrivals[target], headroom) is { } later ? new(Room.Explain(later, _eventual.Fleet)) : null;
    }

    private Hindrance? RuleHindrance(Pod pod)
    {
        if (_eventual.FirstBreach(_rest, pod.Index) is var (rule, breach))
        {
            return new(rule.Explain(_rest, breach), rule, breach);
        }

        return _present.FirstBreach(_starting, Present(pod).Pod.Index) is var (present, found) ? new(present.Explain(_starting, found)) : null;
    }
}
