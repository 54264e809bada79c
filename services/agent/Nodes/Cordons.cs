using System.Globalization;
using Restow.Agent.Api;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;
using Restow.Rules.Targets;

namespace Restow.Agent.Nodes;

/// <summary>A plan's cordons. Each is written together with its mark, and a cordon with no mark is someone else's.</summary>
internal sealed class Cordons(LiveCluster cluster, Guid plan)
{
    public static bool IsCordoned(KubeObject node) => (bool?)node.Spec?["unschedulable"] == true;

    /// <param name="until">The value of <see cref="PlanMarks.AwaitedUntil"/>.</param>
    public static bool IsAwaited(string? until, DateTimeOffset now) =>
        DateTimeOffset.TryParse(until, CultureInfo.InvariantCulture, out var deadline) && now < deadline;

    /// <summary>Cordons the command's nodes, and undoes the plan's cordon on every other that it has not released.</summary>
    public async Task SetAsync(Step step, CancellationToken cancellation)
    {
        var nodes = (await ListAsync(cancellation)).ToDictionary(node => node.Name);
        var wanted = step.Command.Nodes;
        await Task.WhenAll(wanted.Select(async name => step.Report(new NodeReport(name, await CordonAsync(nodes.GetValueOrDefault(name), cancellation)))));
        await Task.WhenAll(step.Command.TakeBack.Select(async name => step.Report(new NodeReport(name, await TakeBackAsync(nodes.GetValueOrDefault(name), cancellation)))));
        await Task.WhenAll(nodes.Values.ExceptBy(wanted, node => node.Name)
            .Select(other => cluster.Api.UpdateAsync(other, node => IsReleased(node) ? null : Uncordon(node), cancellation)));
    }

    /// <summary>At a plan's end. A released node stays cordoned, and loses only the mark.</summary>
    public async Task UndoAsync(IReadOnlyList<string> except, CancellationToken cancellation)
    {
        var nodes = await ListAsync(cancellation);
        await Task.WhenAll(nodes.ExceptBy(except, node => node.Name).Select(node => cluster.Api.UpdateAsync(node, Uncordon, cancellation)));
    }

    /// <summary>For a plan that nobody speaks of. A node whose Jobs it still waits for stays as it is.</summary>
    public async Task UndoUnawaitedAsync(CancellationToken cancellation)
    {
        var nodes = await ListAsync(cancellation);
        await Task.WhenAll(nodes.Select(listed => cluster.Api.UpdateAsync(
            listed, node => IsAwaited(node.Annotation(PlanMarks.AwaitedUntil), cluster.Now) ? null : Uncordon(node), cancellation)));
    }

    /// <summary>Marks the nodes that stay cordoned beyond the plan's other work, and until when.</summary>
    public Task AwaitJobsAsync(StepCommand command, CancellationToken cancellation) => Task.WhenAll(command.Awaited.Select(async name =>
        await cluster.Api.UpdateAsync(
            await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation),
            node => IsAwaitedByPlan(node) ? null : new Patch()
                .Annotation(PlanMarks.AwaitedBy, plan.ToString())
                .Annotation(PlanMarks.AwaitedUntil, command.AwaitedUntil?.ToString("O", CultureInfo.InvariantCulture)),
            cancellation)));

    public bool IsAwaitedByPlan(KubeObject node) => node.Annotation(PlanMarks.AwaitedBy) == plan.ToString();

    /// <summary>Nothing but this cordon has been done to release the node, and nothing has begun to end it.</summary>
    public bool CanTakeBack(KubeObject node) =>
        cluster.Settings.Release == ReleaseMode.Cordon && IsOurs(node) && TargetState.WhyEnding(cluster.FactOf<NodeFact>(node)) is null;

    private Task<List<KubeObject>> ListAsync(CancellationToken cancellation) =>
        cluster.Api.ListAsync(ResourceKinds.Node, space: null, labels: null, fields: null, cancellation);

    private bool IsOurs(KubeObject node) => node.Annotation(RestowAnnotations.CordonedBy) == plan.ToString();

    private bool IsReleased(KubeObject node) => node.Annotation(RestowAnnotations.ReleasedBy) == plan.ToString();

    private Patch? Uncordon(KubeObject node)
    {
        var unmark = IsAwaitedByPlan(node) ? new Patch().Annotation(PlanMarks.AwaitedBy, null).Annotation(PlanMarks.AwaitedUntil, null) : null;
        if (!IsOurs(node))
        {
            return unmark;
        }

        unmark = (unmark ?? new Patch()).Annotation(RestowAnnotations.CordonedBy, null);
        return IsReleased(node) ? unmark : unmark.Spec("unschedulable", null);
    }

    // A node with our mark and no cordon was uncordoned by a person, who is not overruled.
    private Patch? Cordon(KubeObject node) =>
        IsOurs(node) || IsCordoned(node) ? null : new Patch().Spec("unschedulable", true).Annotation(RestowAnnotations.CordonedBy, plan.ToString());

    private Patch? TakeBack(KubeObject node) => !CanTakeBack(node) ? null : new Patch()
        .Spec("unschedulable", null)
        .Annotation(RestowAnnotations.CordonedBy, null)
        .Annotation(RestowAnnotations.ReleasedBy, null);

    private async Task<NodeOutcome> CordonAsync(KubeObject? listed, CancellationToken cancellation)
    {
        var node = await cluster.Api.UpdateAsync(listed, Cordon, cancellation);
        return node is null ? NodeOutcome.Gone : IsOurs(node) ? NodeOutcome.Cordoned : NodeOutcome.AlreadyCordoned;
    }

    private async Task<NodeOutcome> TakeBackAsync(KubeObject? listed, CancellationToken cancellation)
    {
        var node = await cluster.Api.UpdateAsync(listed, TakeBack, cancellation);
        return node is null || IsCordoned(node) ? NodeOutcome.Released : NodeOutcome.TakenBack;
    }
}
