using System.Globalization;
using System.Text.Json.Nodes;
using Restow.Agent.Api;
using Restow.Agent.Steps;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Moves;

internal enum ScalingState
{
    None,
    Raised,
    Arrived,
    Withdrawn,
    Lowered,
}

/// <summary>A move across clusters changes a Deployment's replicas together with a label that says so. A retry finds the label, and changes nothing.</summary>
internal static class Scaling
{
    public static (ScalingState State, int Replicas) StateOf(Workload workload, MoveOrder order) =>
        workload.Deployment?.Label(Marks.Scaling(order))?.Split('-') is [var state, var replicas]
            ? (Enum.Parse<ScalingState>(state), int.Parse(replicas, CultureInfo.InvariantCulture))
            : default;

    /// <summary>Does nothing if the Deployment has changed since it was read.</summary>
    public static Task RecordAsync(Step step, Workload workload, MoveOrder order, ScalingState state, int replicas, CancellationToken cancellation)
    {
        var patch = new Patch().Label(Marks.Plan, step.Plan.ToString()).Label(Marks.Scaling(order), FormattableString.Invariant($"{state}-{replicas}"));
        return step.Cluster.Api.PatchAsync(workload.Deployment!, replicas == workload.Replicas ? patch : patch.Spec("replicas", replicas), cancellation);
    }

    /// <summary>Only once the plan has ended: until then a step may be asked again.</summary>
    public static async Task ClearMarksAsync(LiveCluster cluster, Guid plan, CancellationToken cancellation)
    {
        var marked = await cluster.Api.ListAsync(ResourceKinds.Deployment, space: null, Marks.SelectorFor(plan), fields: null, cancellation);
        await Task.WhenAll(marked.Select(deployment => cluster.Api.UpdateAsync(deployment, Clear, cancellation)));
    }

    private static Patch Clear(KubeObject deployment) => (deployment.Metadata["labels"] as JsonObject ?? [])
        .Where(label => label.Key.StartsWith(Marks.ScalingPrefix, StringComparison.Ordinal))
        .Aggregate(new Patch().Label(Marks.Plan, null), (patch, label) => patch.Label(label.Key, null));
}
