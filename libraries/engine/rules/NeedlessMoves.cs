using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules;

/// <summary>Gives up each move that empties no released node, unless one that does needs its room or its company, or it keeps a margin.</summary>
internal sealed class NeedlessMoves(RuleBook book, Timeline timeline, IReadOnlySet<NodeRef> release)
{
    /// <summary>False if there was none to give up.</summary>
    public bool GiveUp()
    {
        var arrivals = timeline.Movers.ToLookup(timeline.TargetOf);
        var spare = timeline.Movers.Where(pod => !EmptiesNode(pod)).OrderByDescending(timeline.SlotOf).ToList();
        var (count, before) = (spare.Count, new Timeline(timeline));
        while (spare.RemoveAll(pod => !timeline.Moves(pod) || (!KeepsPreference(pod) && TryGiveUp(pod, arrivals))) > 0)
        {
            // Giving up one move can make an earlier one needless.
        }

        if (spare.Count < count && book.Options.Spare != SpareRoom.None && Shortfalls(timeline) is > 0 and var lost && lost > Shortfalls(before))
        {
            before.Movers.ToList().ForEach(pod => timeline.Move(pod, before.TargetOf(pod), before.SlotOf(pod)));
            return false;
        }

        return spare.Count < count;
    }

    private int Shortfalls(Timeline outcome) => book.Spare.Lost(outcome, node => !release.Contains(node.Ref), book.Options.Spare).Count();

    private bool KeepsPreference(Pod pod) =>
        book.Options.Preferences == PreferenceMode.Weigh && book.Preferences.ChangeBy(timeline, pod, pod.Home) > 0;

    private bool EmptiesNode(Pod pod) => release.Contains(pod.Home.Ref);

    /// <summary>Leaves the pod where it is, and with it the spare moves that make sense only together with its own.</summary>
    private bool TryGiveUp(Pod first, ILookup<Node, Pod> arrivals)
    {
        List<(Pod Pod, Node Target, int Slot)> undone = [];
        for (var next = first; next is not null;)
        {
            undone.Add((next, timeline.TargetOf(next), timeline.SlotOf(next)));
            timeline.Stay(next);
            var causes = undone.Select(each => Obstacle(each.Pod, arrivals)).FirstOrDefault(obstacle => obstacle is not null);
            if (causes is null)
            {
                return true;
            }

            next = causes.FirstOrDefault(pod => !EmptiesNode(pod));
        }

        undone.ForEach(each => timeline.Move(each.Pod, each.Target, each.Slot));
        return false;
    }

    /// <summary>The moves that do not hold while the pod stays; null if all do.</summary>
    private IEnumerable<Pod>? Obstacle(Pod pod, ILookup<Node, Pod> arrivals)
    {
        var incoming = arrivals[pod.Home].Where(timeline.Moves);
        return Room.FirstShortage(timeline, pod.Home, incoming, book.Options.Headroom) is not null ? incoming
            : book.FirstBreach(timeline, pod.Index) is var (rule, breach) ? rule.Causes(timeline, breach)
            : null;
    }
}
