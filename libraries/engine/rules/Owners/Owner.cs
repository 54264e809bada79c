using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;

namespace Restow.Rules.Owners;

/// <summary>How a pod can leave its node.</summary>
internal enum Departure
{
    Never,

    /// <summary>A replacement is Ready before it goes.</summary>
    Surge,

    /// <summary>It is evicted, and its owner makes a successor.</summary>
    Evict,

    /// <summary>It ends by itself.</summary>
    Wait,
}

/// <summary>
/// What Restow knows of the controller of some pods. There is one subclass for each way in which controllers behave, and the
/// planner and the agent both ask these. Every message follows the name of a pod.
/// </summary>
/// <param name="source">The owner's own object, if it was read.</param>
internal abstract class Owner(string kind, string name, Fact? source)
{
    public string Kind => kind;

    public string Name => name;

    public Fact? Source => source;

    /// <summary>Its pods that have neither finished nor begun to stop, bound or not.</summary>
    public List<PodFact> ActivePods { get; } = [];

    /// <summary>Those of them that are not Ready.</summary>
    public List<PodFact> UnreadyPods { get; } = [];

    /// <summary>The names of those that have been crash-looping for long.</summary>
    public HashSet<string> CrashLooping { get; } = [];

    public abstract Departure Departure { get; }

    /// <summary>How many pods it asks for. Null if that is not known.</summary>
    public virtual int? Replicas => null;

    /// <summary>Null if its pods can surge.</summary>
    public virtual Fault? WhyNoSurge => new("UnknownOwner", $"belongs to {this}, which cannot take a second pod first");

    /// <summary>The kind by which an agent reads it.</summary>
    public virtual string KindForAgent => kind;

    public void Add(PodFact pod, DateTimeOffset now)
    {
        ActivePods.Add(pod);
        if (!pod.Ready)
        {
            UnreadyPods.Add(pod);
        }

        if (CrashLoops.IsLong(pod, now))
        {
            CrashLooping.Add(pod.Name);
        }
    }

    /// <summary>What it would build the pod's successor from, before admission.</summary>
    public virtual PodTemplate TemplateFor(PodFact pod) => new(pod.Labels, pod.Annotations, pod.Shape);

    /// <summary>Why the pod may not be evicted, though restarts are allowed.</summary>
    public virtual Fault? WhyNoRestart(Pod pod, PlanningOptions options) => null;

    /// <summary>Why it is between two states, whether or not its pods are Ready.</summary>
    public virtual Fault? WhyUnsettled() => source is { Deleting: true } ? new("Terminating", $"belongs to a {kind} that is being deleted") : null;

    /// <summary>Whether it would make a successor for the pod while the sibling is not Ready.</summary>
    public virtual bool ReplacesDespite(PodFact pod, PodFact unreadySibling) => true;

    public override string ToString() => $"{kind} {name}";
}
