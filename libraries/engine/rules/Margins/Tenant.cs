using Restow.Rules.Fleets;
using Restow.Rules.Owners;

namespace Restow.Rules.Margins;

/// <summary>What the scheduler would ask of a node for one more pod like this one.</summary>
/// <param name="Accepts">By the node's place in its cluster.</param>
internal sealed record Tenant(PodCopy Copy, bool[] Accepts)
{
    public long[] Size => Copy.Size;

    /// <summary>Set if it shares no domain with a sibling, by anti-affinity or a host port.</summary>
    public Repulsion? Repulsion { get; set; }
}

/// <param name="Siblings">Every copy of the workload's pods in the cluster.</param>
internal sealed record Repulsion(Topology Topology, PodCopy[] Siblings);

/// <summary>A margin that does not hold: a Deployment has no room to roll out, or a node's loss is not absorbed.</summary>
/// <param name="Subject">The <see cref="Deployment"/> or the <see cref="Node"/>.</param>
/// <param name="Homeless">The pods that would find no node.</param>
internal sealed record Shortfall(object Subject, IReadOnlyList<Tenant> Homeless)
{
    public Fault ToFault() => new("SpareRoom", Subject is Deployment { Fact: var deployment }
        ? $"{deployment.Namespace}/{deployment.Name} would have no room to roll out"
        : $"if {Subject} were lost, {Homeless[0].Copy.Pod} would find no room");
}
