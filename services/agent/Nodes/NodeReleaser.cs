using Restow.Agent.Api;
using Restow.Agent.Moves;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Nodes;

/// <summary>Gives up those of a plan's nodes that are empty, after one more look at their pods.</summary>
internal sealed class NodeReleaser(Step step, bool isActive)
{
    private readonly LiveCluster _cluster = step.Cluster;
    private readonly string _plan = step.Plan.ToString();

    /// <summary>A person who uncordons a released node takes it back, and it may be planned again.</summary>
    public static async Task ForgetReturnedAsync(LiveCluster cluster, IEnumerable<NodeFact> nodes, CancellationToken cancellation)
    {
        foreach (var returned in nodes.Where(node => !node.Unschedulable && node.Annotations.ContainsKey(RestowAnnotations.ReleasedBy)))
        {
            await cluster.Api.UpdateAsync(
                await cluster.Api.GetAsync(ResourceKinds.Node, null, returned.Name, cancellation),
                node => Cordons.IsCordoned(node) ? null : new Patch().Annotation(RestowAnnotations.ReleasedBy, null),
                cancellation);
        }
    }

    public Task RunAsync(CancellationToken cancellation) =>
        Task.WhenAll(step.Command.Nodes.Select(async name => step.Report(await ReleaseAsync(name, cancellation))));

    private static bool HoldsNode(KubeObject pod) =>
        pod.IsActive() && (string?)pod.Controller?["kind"] is not ("DaemonSet" or "Node") && pod.Annotation("kubernetes.io/config.mirror") is null;

    private async Task<NodeReport> ReleaseAsync(string name, CancellationToken cancellation)
    {
        while (await _cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation) is { } node)
        {
            if (node.Annotation(RestowAnnotations.ReleasedBy) != _plan)
            {
                if (await WhyKeepAsync(node, cancellation) is { } reason)
                {
                    return new NodeReport(name, NodeOutcome.Kept, reason);
                }

                // From this mark on the cordon stays, whatever becomes of the agent or the call below.
                await _cluster.Api.PatchAsync(node, new Patch().Annotation(RestowAnnotations.ReleasedBy, _plan).Annotation(RestowAnnotations.CordonedBy, null), cancellation);
            }
            else if (await HandOverAsync(node, cancellation) is { } how)
            {
                return new NodeReport(name, NodeOutcome.Released, how, node.Uid);
            }
        }

        return new NodeReport(name, NodeOutcome.Gone);
    }

    private async Task<string?> WhyKeepAsync(KubeObject node, CancellationToken cancellation)
    {
        if (!isActive)
        {
            return "The agent had already undone the plan.";
        }

        if (!Cordons.IsCordoned(node))
        {
            return "Someone has uncordoned it.";
        }

        if (node.Annotation(RestowAnnotations.Pinned) == "true")
        {
            return "Someone has pinned it.";
        }

        var pods = await _cluster.Api.ListAsync(ResourceKinds.Pod, space: null, labels: null, $"spec.nodeName={node.Name}", cancellation);
        return pods.Find(HoldsNode) is { } pod ? $"{pod.Namespace}/{pod.Name} is still on it." : null;
    }

    /// <summary>Null if the node changed under it.</summary>
    private async Task<string?> HandOverAsync(KubeObject node, CancellationToken cancellation)
    {
        const string Left = "Left cordoned and empty.";
        try
        {
            switch (_cluster.Settings.Release)
            {
                case ReleaseMode.Delete when Cordons.IsCordoned(node):
                    return node.IsDeleting || await _cluster.Api.DeleteAsync(node, cancellation) ? "The Node was deleted." : null;
                case ReleaseMode.Webhook when Cordons.IsCordoned(node):
                    await new ReleaseWebhook(_cluster).CallAsync(step.Plan, node, cancellation);
                    return "The webhook was told.";
                default:
                    return Left;
            }
        }
        catch (Exception error) when (error is WebhookException or ClusterException { IsTransient: false })
        {
            step.Fail($"{node.Name} is empty and cordoned, but could not be handed over: {error.Message}");
            return Left;
        }
    }
}
