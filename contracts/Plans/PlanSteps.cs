namespace Restow.Contracts.Plans;

/// <summary>The part of a plan that acts on clusters, or what is left of it during a run.</summary>
public sealed record PlanSteps(IReadOnlyList<Slot> Slots, IReadOnlyList<NodeRef> Release)
{
    public IReadOnlyList<Purchase> Buy { get; init; } = [];

    public static PlanSteps Of(Plan plan) =>
        new(plan.Slots, [.. plan.Release.Select(node => new NodeRef(node.Cluster, node.Node))]) { Buy = plan.Buy };
}

/// <summary>A node that a running plan no longer releases, because the fleet has changed.</summary>
public sealed record DroppedNode(NodeRef Node, string Reason);

/// <summary>The steps that still hold on live state: a subset of those reviewed, in their order, with no empty slot.</summary>
public sealed record ReviewedSteps(PlanSteps Steps, IReadOnlyList<DroppedNode> Dropped)
{
    /// <summary>The moves to start now: the first slot, or a part of it that holds by itself.</summary>
    public IReadOnlyList<Move> Next { get; init; } = [];

    /// <summary>Null unless the next move is a restart.</summary>
    public RestartBrief? Restart { get; init; }
}
