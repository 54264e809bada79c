using Restow.Contracts.Facts;
using Restow.Rules.Owners;

namespace Restow.Rules.Fleets;

internal sealed class Pod
{
    public Pod(int index, PodFact fact, Node home, Owner? owner, long[] size, bool awaitsJobs)
    {
        Index = index;
        Fact = fact;
        Home = home;
        Owner = owner;
        Controller = owner?.Source ?? home.Cluster.OwnerOf(fact);
        Workload = owner is null || fact.Owner!.Kind == "Node" ? fact.Name : owner.Name;
        Running = new PodCopy(this, home.Cluster, fact.Labels, fact.Shape, size);
        var isTenant = Occupancy.HoldsNode(fact, home.Cluster);
        IsAwaited = isTenant && awaitsJobs && Occupancy.EndsByItself(fact, home.Cluster);
        HoldsNode = isTenant && !IsAwaited;
    }

    public int Index { get; }

    public PodFact Fact { get; }

    public Node Home { get; }

    /// <summary>Null if it has no controller.</summary>
    public Owner? Owner { get; }

    /// <summary>Its Deployment or Rollout.</summary>
    public Deployment? Deployment => Owner as Deployment;

    /// <summary>The other pods of its owner.</summary>
    public IEnumerable<PodFact> Siblings => (Owner?.ActivePods ?? []).Where(other => other.Name != Name);

    /// <summary>Its Deployment or Rollout, or else its direct owner, if the facts have it.</summary>
    public Fact? Controller { get; }

    /// <summary>The name of what owns its ReplicaSet, or of its direct owner, or its own.</summary>
    public string Workload { get; }

    public PodCopy Running { get; }

    /// <summary>Its node cannot be released while it is there.</summary>
    public bool HoldsNode { get; }

    /// <summary>A Job's pod whose end its node's release may wait for.</summary>
    public bool IsAwaited { get; }

    /// <summary>It has been so for long.</summary>
    public bool IsCrashLooping => Owner?.CrashLooping.Contains(Name) == true;

    public bool HasCrashLoopingSibling => Owner?.CrashLooping.Count > (IsCrashLooping ? 1 : 0);

    /// <summary>Why it may not move.</summary>
    public Fault? Pin { get; set; }

    /// <summary>What would take its place in each cluster that it may go to, its own first. Empty if it is pinned.</summary>
    public PodCopy[] Replacements { get; set; } = [];

    /// <summary>It cannot surge: if it moves, it goes first, and the scheduler then places its successor.</summary>
    public bool Restarts { get; set; }

    /// <summary>A restart leaves its workload with no Ready pod.</summary>
    public bool HasDowntime => Restarts && !IsCrashLooping && Owner!.ActivePods.Count - Owner.CrashLooping.Count <= 1;

    public bool CanMove => Replacements.Length > 0;

    public string Name => Fact.Name;

    public string Namespace => Fact.Namespace;

    public PodCopy? ReplacementIn(Cluster cluster)
    {
        foreach (var replacement in Replacements)
        {
            if (replacement.Cluster == cluster)
            {
                return replacement;
            }
        }

        return null;
    }

    /// <summary>The pod's own value, or else its workload's.</summary>
    public string? Annotation(string key) => Fact.Annotations.GetValueOrDefault(key) ?? Controller?.Annotations.GetValueOrDefault(key);

    public override string ToString() => $"{Namespace}/{Name}";
}
