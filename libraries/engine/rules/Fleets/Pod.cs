using Restow.Contracts.Facts;

namespace Restow.Rules.Fleets;

internal sealed class Pod
{
    public Pod(int index, PodFact fact, Node home, Deployment? deployment, long[] size)
    {
        Index = index;
        Fact = fact;
        Home = home;
        Deployment = deployment;
        Controller = deployment?.Fact ?? home.Cluster.OwnerOf(fact);
        Workload = deployment?.Fact.Name ?? (Controller as ReplicaSetFact)?.Owner?.Name ?? (fact.Owner is { Kind: not "Node" } owner ? owner.Name : fact.Name);
        Running = new PodCopy(this, home.Cluster, fact.Labels, fact.Shape, size);
        HoldsNode = Occupancy.HoldsNode(fact);
    }

    public int Index { get; }

    public PodFact Fact { get; }

    public Node Home { get; }

    public Deployment? Deployment { get; }

    public StatefulSet? StatefulSet { get; init; }

    /// <summary>The other pods of its Deployment or StatefulSet.</summary>
    public IEnumerable<PodFact> Siblings => (Deployment?.ActivePods ?? StatefulSet?.ActivePods ?? []).Where(other => other.Name != Name);

    /// <summary>Its Deployment, or else its direct owner, if the facts have it.</summary>
    public Fact? Controller { get; }

    /// <summary>The name of what owns its ReplicaSet, or of its direct owner, or its own.</summary>
    public string Workload { get; }

    public PodCopy Running { get; }

    /// <summary>Its node cannot be released while it is there.</summary>
    public bool HoldsNode { get; }

    /// <summary>Why it may not move.</summary>
    public Fault? Pin { get; set; }

    /// <summary>What would take its place in each cluster that it may go to, its own first. Empty if it is pinned.</summary>
    public PodCopy[] Replacements { get; set; } = [];

    /// <summary>It cannot surge: if it moves, it goes first, and the scheduler then places its successor.</summary>
    public bool Restarts { get; set; }

    /// <summary>A restart leaves its workload with no Ready pod.</summary>
    public bool HasDowntime => Restarts && !Siblings.Any();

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
