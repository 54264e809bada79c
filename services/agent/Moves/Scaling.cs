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
    /// <summary>With the replicas that the Deployment should have at least, if nobody else has lowered them.</summary>
    public static (ScalingState State, int Replicas) StateOf(Workload workload, MoveOrder order) => Parse(workload.Deployment?.Label(Marks.Scaling(order)));

    /// <summary>Does nothing if the Deployment has changed since it was read.</summary>
    public static Task RecordAsync(Step step, Workload workload, MoveOrder order, ScalingState state, int replicas, CancellationToken cancellation)
    {
        // Our own lowering must not look like someone else's to the other moves.
        var patch = new Patch().Label(Marks.Plan, step.Plan.ToString());
        foreach (var key in replicas < workload.Replicas ? MarksOn(workload.Deployment!) : [])
        {
            var other = Parse(workload.Deployment!.Label(key));
            patch.Label(key, Format(other.State, Math.Max(0, other.Replicas - 1)));
        }

        patch.Label(Marks.Scaling(order), Format(state, replicas));
        return step.Cluster.Api.PatchAsync(workload.Deployment!, replicas == workload.Replicas ? patch : patch.Spec("replicas", replicas), cancellation);
    }

    public static void ReportWithdrawn(Step step, MoveOrder order) =>
        step.Report(order, MoveOutcome.Stayed, $"{order.Move.Workload} in {step.Cluster.Name} did not keep one more Ready pod.");

    /// <summary>Only once the plan has ended: until then a step may be asked again.</summary>
    public static async Task ClearMarksAsync(LiveCluster cluster, Guid plan, CancellationToken cancellation)
    {
        var marked = await cluster.Api.ListAsync(ResourceKinds.Deployment, space: null, Marks.SelectorFor(plan), fields: null, cancellation);
        await Task.WhenAll(marked.Select(deployment => cluster.Api.UpdateAsync(deployment, Clear, cancellation)));
    }

    private static Patch Clear(KubeObject deployment) => MarksOn(deployment).Append(Marks.Plan).Aggregate(new Patch(), (patch, key) => patch.Label(key, null));

    private static IEnumerable<string> MarksOn(KubeObject deployment) =>
        (deployment.Metadata["labels"] as JsonObject ?? []).Select(label => label.Key).Where(key => key.StartsWith(Marks.ScalingPrefix, StringComparison.Ordinal));

    private static string Format(ScalingState state, int replicas) => FormattableString.Invariant($"{state}-{replicas}");

    private static (ScalingState State, int Replicas) Parse(string? label) =>
        label?.Split('-') is [var state, var replicas] ? (Enum.Parse<ScalingState>(state), int.Parse(replicas, CultureInfo.InvariantCulture)) : default;
}
