using Restow.Rules.Fleets;

namespace Restow.Rules.Relations;

/// <summary>A rule that is judged as a whole, in each slot where one of its pods moves.</summary>
internal abstract class GroupRule(IEnumerable<Pod> pods) : Rule(pods)
{
    public sealed override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1)
    {
        for (var mover = NextMover(timeline, firstSlot - 1); mover is not null; mover = NextMover(timeline, timeline.SlotOf(mover)))
        {
            if (CheckSlot(timeline, timeline.SlotOf(mover), mover) is { } breach)
            {
                return breach;
            }
        }

        return null;
    }

    /// <param name="mover">One of the pods that move in the slot.</param>
    protected abstract Breach? CheckSlot(Timeline timeline, int slot, Pod mover);

    /// <summary>A pod of the rule that moves in the first slot after the given one in which any does.</summary>
    private Pod? NextMover(Timeline timeline, int after)
    {
        Pod? next = null;
        var first = Timeline.Never;
        foreach (var pod in Pods)
        {
            var slot = timeline.SlotOf(pod);
            if (slot > after && slot < first)
            {
                (next, first) = (pod, slot);
            }
        }

        return next;
    }
}
