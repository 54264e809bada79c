using System.Text.Json.Nodes;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;
using Restow.Rules.Mobility;

namespace Restow.Agent.Nodes;

/// <summary>Keeps Karpenter and the cluster autoscaler from draining a target while a move to it is in flight.</summary>
internal sealed class Shields(LiveCluster cluster, Guid plan)
{
    private static readonly string[] OptOutKeys = [OptOuts.DoNotDisrupt, OptOuts.ScaleDownDisabled];

    /// <summary>For a NodeClaim, whose annotations Karpenter copies to its Node.</summary>
    public static void AddTo(JsonObject annotations, Guid plan)
    {
        var missing = OptOutKeys.Where(key => (string?)annotations[key] is null or "false").ToList();
        annotations[PlanMarks.ShieldedBy] = plan.ToString();
        annotations[PlanMarks.Shield] = string.Join(',', missing.Select(key => $"{key}={annotations[key]}"));
        missing.ForEach(key => annotations[key] = "true");
    }

    /// <summary>As the watch shows them. A node that the plan has bought keeps its shield until the plan ends, and is left out.</summary>
    public IEnumerable<string> Raised() => cluster.Cache.Facts().OfType<NodeFact>()
        .Where(node => node.Annotations.GetValueOrDefault(PlanMarks.ShieldedBy) == plan.ToString() && !node.Annotations.ContainsKey(PlanMarks.BoughtBy))
        .Select(node => node.Name);

    /// <summary>Returns the node as it then stands, or null if it has gone.</summary>
    public Task<KubeObject?> RaiseAsync(KubeObject node, CancellationToken cancellation) => cluster.Api.UpdateAsync(node, Raise, cancellation);

    /// <summary>A failure must not stop the steps at work. The next orders try again, and the plan's last step insists.</summary>
    public async Task TryLowerAsync(IEnumerable<string> nodes, CancellationToken cancellation)
    {
        var lowering = nodes.Select(async name =>
            await cluster.Api.UpdateAsync(await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation), Lower, cancellation));
        await ((Task)Task.WhenAll(lowering)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async Task LowerAllAsync(CancellationToken cancellation)
    {
        var nodes = await cluster.Api.ListAsync(ResourceKinds.Node, space: null, labels: null, fields: null, cancellation);
        await Task.WhenAll(nodes.Select(node => cluster.Api.UpdateAsync(node, Lower, cancellation)));
    }

    /// <summary>Keeps the scheduler off the node, or lets it back on.</summary>
    public async Task ReserveAsync(string name, bool reserved, CancellationToken cancellation) => await cluster.Api.UpdateAsync(
        await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation),
        node => IsReserved(node) == reserved ? null : WithReservation(new Patch(), node, reserved),
        cancellation);

    private static bool IsReservation(JsonNode taint) => (string?)taint["key"] == PlanMarks.Reserved;

    private static bool IsReserved(KubeObject node) => (node.Spec?["taints"]).Items().Any(IsReservation);

    private static Patch WithReservation(Patch patch, KubeObject node, bool reserved)
    {
        JsonArray taints = [.. (node.Spec?["taints"]).Items().Where(taint => !IsReservation(taint)).Select(taint => taint.DeepClone())];
        if (reserved)
        {
            taints.Add(new JsonObject { ["key"] = PlanMarks.Reserved, ["effect"] = "NoSchedule" });
        }

        return patch.Spec("taints", taints.Count == 0 ? null : taints);
    }

    private bool IsOurs(KubeObject node) => node.Annotation(PlanMarks.ShieldedBy) == plan.ToString();

    private Patch? Raise(KubeObject node)
    {
        if (IsOurs(node))
        {
            // Only a crash leaves a reservation behind.
            return IsReserved(node) ? WithReservation(new Patch(), node, reserved: false) : null;
        }

        // An opt-out that is there already is the user's, unless an earlier plan's shield has left it.
        var patch = new Patch().Annotation(PlanMarks.ShieldedBy, plan.ToString());
        if (node.Annotation(PlanMarks.Shield) is not null)
        {
            return patch;
        }

        var missing = OptOutKeys.Where(key => node.Annotation(key) is null or "false").ToList();
        missing.ForEach(key => patch.Annotation(key, "true"));
        return patch.Annotation(PlanMarks.Shield, string.Join(',', missing.Select(key => $"{key}={node.Annotation(key)}")));
    }

    public Patch? Lower(KubeObject node)
    {
        if (!IsOurs(node))
        {
            return null;
        }

        var patch = new Patch().Annotation(PlanMarks.ShieldedBy, null).Annotation(PlanMarks.Shield, null);
        foreach (var (key, former) in PlanMarks.ShieldEntries(node.Annotation(PlanMarks.Shield)).Where(entry => node.Annotation(entry.Key) == "true"))
        {
            patch.Annotation(key, former);
        }

        return IsReserved(node) ? WithReservation(patch, node, reserved: false) : patch;
    }
}
