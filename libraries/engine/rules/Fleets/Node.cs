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
        IsInOtherPlan = (cordonedBy ?? fact.Annotations.GetValueOrDefault(PlanMarks.AwaitedBy)) is { } holder && !IsRunning(holder);
        IsGivenUp = releasedBy is not null && !IsRunning(releasedBy);
        IsPartlyKnown = cluster.Facts.PartlyKnownNodes.Contains(fact.Name);
        WhyClosed = TargetState.WhyClosed(fact)
            ?? (cordonedBy is not null || releasedBy is not null ? "is cordoned" : null)
            ?? (IsPartlyKnown ? "may hold pods that the dump lacks" : null);
        IsOpenToScheduler = fact.Ready && (!fact.Unschedulable || IsRunning(cordonedBy));

        // A plan's own cordons must not change the spread domains that it was made for.
        IsInRunningPlan = IsRunning(cordonedBy) || IsRunning(releasedBy);
        Taints = [.. fact.Taints.Where(taint => taint.Key != PlanMarks.Reserved && !(IsInRunningPlan && taint.Key == CordonTaint.Key))];

        bool IsRunning(string? plan) => Guid.TryParse(plan, out var id) && id == runningPlan;
    }

    public int Index { get; }

    public Cluster Cluster { get; }

    public NodeFact Fact { get; }

    public required int Region { get; init; }

    public required long[] Allocatable { get; init; }

    public IReadOnlyList<Taint> Taints { get; }

    /// <summary>Null for a node that exists.</summary>
    public Purchase? Purchase { get; init; }

    /// <summary>It comes to exist only if a plan puts a pod on it.</summary>
    public bool IsForSale => Purchase is not null;

    /// <summary>It takes new pods.</summary>
    public bool IsOpen => WhyClosed is null;

    /// <summary>Words that follow its name.</summary>
    public string? WhyClosed { get; private set; }

    /// <summary>It may hold pods that a partial dump lacks.</summary>
    public bool IsPartlyKnown { get; }

    /// <summary>The running plan has cordoned or released it.</summary>
    public bool IsInRunningPlan { get; }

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

    public void Add(Pod pod)
    {
        Pods.Add(pod);

        // It may be the one that gives the node its network or its storage.
        if (pod.Fact is { Owner.Kind: "DaemonSet", NodeName: not null, Phase: "Pending", Deleting: false })
        {
            WhyClosed ??= $"has a DaemonSet pod, {pod}, that has not started";
        }
    }

    public override string ToString() => Name;
}
