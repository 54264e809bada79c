using Restow.Rules.Fleets;

namespace Restow.Rules.Preferences;

/// <summary>
/// A soft rule. Only the outcome of a plan is judged by it, against today: one that is already broken in part may not
/// get worse. Threads can share it.
/// </summary>
internal abstract class Preference(IEnumerable<Pod> pods)
{
    /// <summary>A slot after which every move has been made.</summary>
    protected const int End = Timeline.Never - 1;

    /// <summary>The movable pods that it concerns.</summary>
    public Pod[] Pods { get; } = [.. pods.Where(pod => pod.CanMove).Distinct()];

    /// <summary>Its violations before any move.</summary>
    public int Today { get; private set; }

    /// <summary>False for a preference of Restow's own, which is never binding and is no margin.</summary>
    public virtual bool IsDeclared => true;

    /// <summary>A pod of the workload that has it.</summary>
    public abstract Pod Carrier { get; }

    /// <summary>Words that follow "prefers".</summary>
    public abstract string Wish { get; }

    /// <summary>Zero if it holds once all moves are made, and higher the worse it is broken.</summary>
    public abstract int Violations(Timeline timeline);

    /// <summary>The violations that the moves add.</summary>
    public int Harm(Timeline timeline) => Math.Max(0, Violations(timeline) - Today);

    /// <summary>Makes this state count as today's, if it is worse than any noted before.</summary>
    public void Allow(Timeline start) => Today = Math.Max(Today, Violations(start));

    public override string ToString() => $"{Carrier.Namespace}/{Carrier.Workload} prefers {Wish}";
}
