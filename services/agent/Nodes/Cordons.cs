using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Nodes;

/// <summary>A plan's cordons. Each is written together with its mark, and a cordon with no mark is someone else's.</summary>
internal sealed class Cordons(LiveCluster cluster, Guid plan)
{
    public static bool IsCordoned(KubeObject node) => (bool?)node.Spec?["unschedulable"] == true;

    public async Task SetAsync(IReadOnlyList<string> nodes, Action<NodeReport> report, CancellationToken cancellation)
    {
        await Task.WhenAll(nodes.Select(async name => report(new NodeReport(name, await CordonAsync(name, cancellation)))));
        await UndoAsync(except: nodes, cancellation);
    }

    public async Task UndoAsync(IReadOnlyList<string> except, CancellationToken cancellation)
    {
        var nodes = await cluster.Api.ListAsync(ResourceKinds.Node, space: null, labels: null, fields: null, cancellation);
        await Task.WhenAll(nodes.ExceptBy(except, node => node.Name).Select(node => cluster.Api.UpdateAsync(node, Uncordon, cancellation)));
    }

    private bool IsOurs(KubeObject node) => node.Annotation(RestowAnnotations.CordonedBy) == plan.ToString();

    private Patch? Uncordon(KubeObject node) => IsOurs(node) ? new Patch().Spec("unschedulable", null).Annotation(RestowAnnotations.CordonedBy, null) : null;

    // A node with our mark and no cordon was uncordoned by a person, who is not overruled.
    private Patch? Cordon(KubeObject node) =>
        IsOurs(node) || IsCordoned(node) ? null : new Patch().Spec("unschedulable", true).Annotation(RestowAnnotations.CordonedBy, plan.ToString());

    private async Task<NodeOutcome> CordonAsync(string name, CancellationToken cancellation)
    {
        var node = await cluster.Api.UpdateAsync(await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation), Cordon, cancellation);
        return node is null ? NodeOutcome.Gone : IsOurs(node) ? NodeOutcome.Cordoned : NodeOutcome.AlreadyCordoned;
    }
}
