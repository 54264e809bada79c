using Restow.Rules.Fleets;

namespace Restow.Rules.Relations;

/// <summary>The slot in which a rule breaks and, where two pods break it between them, those two.</summary>
internal readonly record struct Breach(int Slot, Pod Pod, Pod? Other = null);

/// <summary>A move that is planned or in flight, and so may or may not take place.</summary>
internal sealed record Shift(Pod Pod, Node From, Node To);

/// <summary>What a rule asks of two restarts that it concerns.</summary>
internal enum RestartTie
{
    /// <summary>If it holds after both, it holds in any order.</summary>
    None,

    /// <summary>They may share a slot, but must not swap their order.</summary>
    InOrder,

    /// <summary>Each is judged on where the other has landed.</summary>
    OneByOne,
}

/// <summary>
/// A rule that ties the moves of several pods together. It has no state, so threads can share it.
/// What must hold after a slot is judged against the state just before that slot. A check on live state in mid-plan,
/// which knows nothing of the start, then comes to the same result as the check when the plan was made.
/// </summary>
internal abstract class Rule(IEnumerable<Pod> pods)
{
    /// <summary>The movable pods that it concerns.</summary>
    public Pod[] Pods { get; } = [.. pods.Where(pod => pod.CanMove).Distinct()];

    /// <summary>All the pods that it concerns, pinned ones too.</summary>
    public IEnumerable<Pod> Members { get; } = pods;

    /// <summary>The moves that it ties together may outnumber a Deployment's <c>maxSurge</c>.</summary>
    public virtual bool OutranksMaxSurge => false;

    public virtual RestartTie RestartTie => RestartTie.OneByOne;

    /// <summary>
    /// Whether the rule's verdict on other moves can depend on this one taking place. Such moves commit together, or one
    /// after another. A rule that holds while old and new pods coexist holds for any part of them, and ties none.
    /// </summary>
    /// <param name="pending">Every move that is planned or in flight.</param>
    public virtual bool Ties(Shift move, IReadOnlyDictionary<Pod, Shift> pending) => false;

    /// <summary>If not, <see cref="Check"/> judges the whole rule, whichever pod it is given.</summary>
    public virtual bool IsCheckedByPod => false;

    /// <summary>A breach that the pod's moving or staying has a part in.</summary>
    /// <param name="firstSlot">The slots before this one are known to hold, and may be skipped.</param>
    public abstract Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1);

    public abstract Fault Explain(Timeline timeline, Breach breach);

    /// <summary>The moves that bring the breach about. There is at least one.</summary>
    public virtual IEnumerable<Pod> Causes(Timeline timeline, Breach breach) =>
        (breach.Other is null ? Pods : [breach.Pod, breach.Other]).Where(pod => timeline.SlotOf(pod) == breach.Slot);
}
