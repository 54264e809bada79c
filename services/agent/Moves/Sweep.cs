using Restow.Agent.Api;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Moves;

/// <summary>Takes a plan's uncommitted replacements and its marks on pods out of a cluster. It goes by the marks alone.</summary>
/// <param name="patience">How long to wait for pods to start or stop.</param>
internal sealed class Sweep(LiveCluster cluster, Guid plan, TimeSpan patience, Action<string> complain)
{
    /// <summary>All of the plan's. Returns once they have stopped.</summary>
    public async Task RemoveReplacementsAsync(bool evenHeld, CancellationToken cancellation)
    {
        var marked = await cluster.Api.ListAsync(ResourceKinds.Pod, space: null, Marks.SelectorFor(plan), fields: null, cancellation);
        var workloads = await SweepAsync(marked.Where(pod => evenHeld || pod.Annotation(Marks.Held) is null), cancellation);
        await Task.WhenAll(workloads.Select(workload => WorkloadTurns.AwaitStoppedAsync(cluster, plan, workload, patience, cancellation)));
    }

    /// <summary>Only those of these moves, since other cohorts are in flight.</summary>
    public async Task RemoveAsync(IReadOnlyList<MoveOrder> orders, CancellationToken cancellation)
    {
        var pods = await Task.WhenAll(
            from order in orders
            from name in order.Move.ChangesCluster ? [order.Replacement] : (string[])[order.Replacement, order.Move.Pod]
            select cluster.Api.GetAsync(ResourceKinds.Pod, order.Move.Namespace, name, cancellation));
        await SweepAsync(pods.OfType<KubeObject>().Where(pod => pod.Label(Marks.Plan) == plan.ToString()), cancellation);
    }

    /// <summary>Returns the workloads that had replacements.</summary>
    private async Task<WorkloadName[]> SweepAsync(IEnumerable<KubeObject> marked, CancellationToken cancellation)
    {
        var swept = marked.ToLookup(pod => pod.IsReplacement() && !pod.IsCommitted());
        await Task.WhenAll(swept[false].Select(pod => cluster.Api.UpdateAsync(pod, PodMarks.Clear, cancellation)));
        return await Task.WhenAll(swept[true].GroupBy(WorkloadName.Of).Select(async replacements =>
        {
            var began = cluster.Now;
            foreach (var replacement in replacements)
            {
                await Workload.UntilAsync(cluster, replacements.Key, live => RemoveAsync(replacement, live, cluster.Now - began, cancellation), cancellation);
            }

            return replacements.Key;
        }));
    }

    // A waiting replacement counts as healthy in a disruption budget, so an eviction may have been granted on its strength.
    private async ValueTask<bool> RemoveAsync(KubeObject listed, Workload workload, TimeSpan waited, CancellationToken cancellation)
    {
        var replacement = workload.Find(listed.Name) ?? await cluster.Api.GetAsync(listed.Kind, listed.Namespace, listed.Name, cancellation);
        if (replacement is not { IsDeleting: false })
        {
            return true;
        }

        if (replacement.IsCommitted())
        {
            await cluster.Api.UpdateAsync(replacement, PodMarks.Clear, cancellation);
            return true;
        }

        if (!replacement.Serves() || workload.IsWhole)
        {
            return await cluster.Api.DeleteAsync(replacement, cancellation);
        }

        if (workload.CanAdopt(replacement))
        {
            // It serves in the place of a pod that does not, so the ReplicaSet gets it, and drops an unready pod for it.
            var oldServes = replacement.Annotation(Marks.Replaces) is not { } old || workload.Find(old).Serves();
            if (!oldServes || waited >= cluster.Settings.SiblingTimeout)
            {
                await cluster.Api.PatchAsync(replacement, PodMarks.Adoptable(replacement, workload.Current!), cancellation);
            }

            return false;
        }

        if (waited < patience)
        {
            return false;
        }

        complain($"{replacement.Namespace}/{replacement.Name} serves for a workload that is short of Ready pods, so it stays until that has its own.");
        return true;
    }
}
