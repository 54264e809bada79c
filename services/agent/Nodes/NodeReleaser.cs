using Restow.Agent.Api;
using Restow.Agent.Buying;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;
using Restow.Rules;
using Restow.Rules.Runs;

namespace Restow.Agent.Nodes;

/// <summary>Gives up those of a plan's nodes that are empty. It looks at a node and its pods anew before each write or call.</summary>
internal sealed class NodeReleaser(Step step, bool isActive)
{
    private const string Left = "Left cordoned and empty.";
    private const string Deleted = "The Node was deleted.";

    private readonly LiveCluster _cluster = step.Cluster;
    private readonly string _plan = step.Plan.ToString();

    /// <summary>A person who uncordons a released node takes it back, and it may be planned again.</summary>
    public static async Task ForgetReturnedAsync(LiveCluster cluster, IEnumerable<NodeFact> nodes, CancellationToken cancellation)
    {
        foreach (var returned in nodes.Where(node => !node.Unschedulable && node.Annotations.ContainsKey(RestowAnnotations.ReleasedBy)))
        {
            await cluster.Api.UpdateAsync(
                await cluster.Api.GetAsync(ResourceKinds.Node, null, returned.Name, cancellation),
                node => Cordons.IsCordoned(node) ? null : Unmark(),
                cancellation);
        }
    }

    /// <summary>Null if no pod and no opt-out keeps the node, by a list made now.</summary>
    public static async Task<Fault?> WhyOccupiedAsync(LiveCluster cluster, NodeFact node, Guid plan, CancellationToken cancellation)
    {
        Fact? OwnerOf(Fact? fact) =>
            fact?.Owner is { Kind: not "Node" } owner ? cluster.Cache.Find(new(owner.Kind, fact.Namespace, owner.Name)) : null;

        var listed = await cluster.Api.ListAsync(ResourceKinds.Pod, space: null, labels: null, $"spec.nodeName={node.Name}", cancellation);
        var pods = listed.ConvertAll(cluster.FactOf<PodFact>);
        var owners = pods.Select(OwnerOf).SelectMany(controller => new[] { controller, OwnerOf(controller) }).OfType<Fact>();
        return ReleaseCheck.Of(node, pods, owners.Distinct(), plan, cluster.Now);
    }

    /// <summary>Returns the nodes that it has not reported on, because their last pods are still stopping.</summary>
    public async Task<List<string>> ReleaseEmptyAsync(CancellationToken cancellation)
    {
        await Task.WhenAll(step.Command.Recalled.Select(name => RecallAsync(name, cancellation)));
        return await ReleaseAsync(step.Command.Nodes, cancellation);
    }

    /// <summary>Each grace period has an end, and so has this wait.</summary>
    public async Task ReleaseOnceDrainedAsync(List<string> nodes, CancellationToken cancellation)
    {
        while (nodes.Count > 0)
        {
            await Task.Delay(_cluster.Poll / 6, _cluster.Time, cancellation);
            nodes = await ReleaseAsync(nodes, cancellation);
        }
    }

    private static Patch Unmark() => new Patch().Annotation(RestowAnnotations.ReleasedBy, null);

    private bool IsMarked(KubeObject node) => node.Annotation(RestowAnnotations.ReleasedBy) == _plan;

    private async Task<List<string>> ReleaseAsync(IReadOnlyList<string> nodes, CancellationToken cancellation)
    {
        var reports = await Task.WhenAll(nodes.Select(name => ReleaseAsync(name, cancellation)));
        foreach (var report in reports.OfType<NodeReport>())
        {
            step.Report(report);
        }

        return [.. nodes.Where((_, index) => reports[index] is null)];
    }

    private async Task<NodeReport?> ReleaseAsync(string name, CancellationToken cancellation)
    {
        while (await _cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation) is { } node)
        {
            if (await WhyKeepAsync(node, cancellation) is { } obstacle)
            {
                await _cluster.Api.UpdateAsync(node, marked => IsMarked(marked) ? Unmark() : null, cancellation);
                return Refusal(name, obstacle);
            }

            if (_cluster.Now > step.Command.ReleaseUntil)
            {
                // The stop switch may have been thrown since, and only the executor can say that it has not.
                step.Obstacle = $"The order to release {name} has expired. If this lasts, the clocks of the executor and the agent differ.";
                await Task.Delay(_cluster.Poll / 6, _cluster.Time, cancellation);
            }
            else if (!IsMarked(node))
            {
                // From this mark on the cordon stays, whatever becomes of the agent or the call below.
                await _cluster.Api.PatchAsync(node, new Patch().Annotation(RestowAnnotations.ReleasedBy, _plan), cancellation);
            }
            else if (await HandOverAsync(node, cancellation) is { } how)
            {
                return Released(node, how);
            }
        }

        return new NodeReport(name, NodeOutcome.Gone);
    }

    private NodeReport Released(KubeObject node, string how)
    {
        var leavesMachine = how == Deleted && !_cluster.FactOf<NodeFact>(node).IsKarpenters();
        var reason = leavesMachine ? $"{how} That does not end its machine, so its saving is not counted as realised." : how;
        return new(node.Name, NodeOutcome.Released, reason, node.Uid)
        {
            Reversible = step.IsInBatch && new Cordons(_cluster, step.Plan).CanTakeBack(node),
            LeavesMachine = leavesMachine,
        };
    }

    // In mid-run the next review sees to a pod that is still there. The plan's last step has no review after it.
    private NodeReport? Refusal(string name, Fault obstacle)
    {
        if (!step.IsInBatch && obstacle.Code == ReleaseCheck.Stopping)
        {
            step.Obstacle = $"{name} is not released yet: {obstacle.Message}";
            return null;
        }

        return new NodeReport(name, step.IsInBatch && obstacle.MayPass ? NodeOutcome.NotYet : NodeOutcome.Kept, obstacle.Message);
    }

    /// <summary>A Node that is still there has not been deleted. Whether a webhook has been told, nobody can say.</summary>
    private async Task RecallAsync(string name, CancellationToken cancellation)
    {
        bool IsUndone(KubeObject node) => _cluster.Settings.Release == ReleaseMode.Delete && !node.IsDeleting;

        var found = await _cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation);
        var node = await _cluster.Api.UpdateAsync(found, marked => IsMarked(marked) && IsUndone(marked) ? Unmark() : null, cancellation);
        if (node is null)
        {
            step.Report(new NodeReport(name, NodeOutcome.Gone));
        }
        else if (IsMarked(node))
        {
            step.Report(Released(node, "It had been given up before its release was called off."));
        }
    }

    private async Task<Fault?> WhyKeepAsync(KubeObject node, CancellationToken cancellation)
    {
        if (IsMarked(node) && node.IsDeleting)
        {
            return null;
        }

        if (!isActive && !IsMarked(node) && !new Cordons(_cluster, step.Plan).IsAwaitedByPlan(node))
        {
            return new("Abandoned", "The agent had already undone the plan.");
        }

        if (!Cordons.IsCordoned(node))
        {
            return new("Uncordoned", "Someone has uncordoned it.");
        }

        return await WhyOccupiedAsync(_cluster, _cluster.FactOf<NodeFact>(node), step.Plan, cancellation);
    }

    /// <summary>Null if the node changed under it.</summary>
    private async Task<string?> HandOverAsync(KubeObject node, CancellationToken cancellation)
    {
        try
        {
            switch (_cluster.Settings.Release)
            {
                case ReleaseMode.Delete:
                    return node.IsDeleting || await _cluster.Api.DeleteAsync(node, cancellation) ? Deleted : null;
                case ReleaseMode.Webhook:
                    var isDelivered = await new NodeWebhook(_cluster)
                        .ReleaseAsync(step.Plan, node, () => IsStillFreeAsync(node, cancellation), cancellation);
                    return isDelivered ? "The webhook was told." : null;
                case ReleaseMode.ClusterApi:
                    var isEnded = await new MachineGroups(_cluster)
                        .ReleaseAsync(node, () => IsStillFreeAsync(node, cancellation), cancellation);
                    return isEnded ? "Its Machine was ended." : null;
                default:
                    return Left;
            }
        }
        catch (Exception error) when (Provisioners.IsFinal(error))
        {
            step.Fail($"{node.Name} is empty and cordoned, but could not be handed over: {error.Message}");
            return Left;
        }
    }

    private async Task<bool> IsStillFreeAsync(KubeObject node, CancellationToken cancellation) =>
        await _cluster.Api.GetAsync(ResourceKinds.Node, null, node.Name, cancellation) is { } current
        && await WhyKeepAsync(current, cancellation) is null
        && !(_cluster.Now > step.Command.ReleaseUntil);
}
