using Restow.Agent.Api;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;
using Restow.Rules.Targets;

namespace Restow.Agent.Nodes;

/// <summary>A live look at the node that a move goes to. Each returns why it will not do, or null.</summary>
internal static class Targets
{
    public static async Task<string?> WhyClosedAsync(LiveCluster cluster, string name, CancellationToken cancellation) =>
        WhyClosed(cluster, name, await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation));

    public static async Task<string?> ShieldAsync(Step step, string name, CancellationToken cancellation)
    {
        using var turn = await step.Bench.Nodes.TakeAsync(name, cancellation);
        var node = await step.Cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation);
        if (WhyClosed(step.Cluster, name, node) is { } reason)
        {
            return reason;
        }

        return WhyClosed(step.Cluster, name, await new Shields(step.Cluster, step.Plan).RaiseAsync(node!, cancellation));
    }

    private static string? WhyClosed(LiveCluster cluster, string name, KubeObject? node) =>
        (node is null ? "has left the cluster" : TargetState.WhyClosed(cluster.FactOf<NodeFact>(node))) is { } state
            ? $"Its target, {name}, {state}."
            : null;
}
