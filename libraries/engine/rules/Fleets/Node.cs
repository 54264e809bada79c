using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Targets;

namespace Restow.Rules.Fleets;

internal sealed class Node
{
    public static readonly Taint CordonTaint = new("node.kubernetes.io/unschedulable", "", "NoSchedule");

    public Node(int index, Cluster cluster, NodeFact fact, Guid? runningPlan)
    {
        Index = index;
        Cluster = cluster;
        Fact = fact;
        var cordonedBy = fact.Annotations.GetValueOrDefault(RestowAnnotations.CordonedBy);
        var releasedBy = fact.Annotations.GetValueOrDefault(RestowAnnotations.ReleasedBy);
        IsInOtherPlan = cordonedBy is not null && !IsRunning(cordonedBy);
        IsGivenUp = releasedBy is not null && !IsRunning(releasedBy);
        IsOpen = TargetState.WhyClosed(fact) is null && cordonedBy is null && releasedBy is null;
        IsOpenToScheduler = fact.Ready && (!fact.Unschedulable || IsRunning(cordonedBy));

        // A plan's own cordons must not change the spread domains that it was made for.
        var isOwnCordon = IsRunning(cordonedBy) || IsRunning(releasedBy);
        Taints = [.. fact.Taints.Where(taint => taint.Key != PlanMarks.Reserved && !(isOwnCordon && taint.Key == CordonTaint.Key))];

        bool IsRunning(string? plan) => Guid.TryParse(plan, out var id) && id == runningPlan;
    }

    public int Index { get; }

    public Cluster Cluster { get; }

    public NodeFact Fact { get; }

    public required int Region { get; init; }

    public required long[] Allocatable { get; init; }

    public IReadOnlyList<Taint> Taints { get; }

    /// <summary>It takes new pods.</summary>
    public bool IsOpen { get; }

    /// <summary>A plan's own cordons do not count, since they are lifted when it ends early.</summary>
    public bool IsOpenToScheduler { get; }

    public bool IsInOtherPlan { get; }

    /// <summary>An earlier plan released it and took the saving.</summary>
    public bool IsGivenUp { get; }

    /// <summary>The pods that take room on it today.</summary>
    public List<Pod> Pods { get; } = [];

    public string Name => Fact.Name;

    public IReadOnlyDictionary<string, string> Labels => Fact.Labels;

    public string? Os => Labels.GetValueOrDefault(WellKnownLabels.Os) ?? Labels.GetValueOrDefault("beta.kubernetes.io/os");

    public NodeRef Ref => new(Cluster.Name, Name);

    public override string ToString() => Name;
}
