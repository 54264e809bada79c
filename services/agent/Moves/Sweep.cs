using Restow.Agent.Api;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Moves;

/// <summary>Takes a plan's uncommitted replacements and its marks on pods out of a cluster. It goes by the marks alone.</summary>
/// <param name="patience">How long to wait for pods to start or stop.</param>
internal sealed class Sweep(LiveCluster cluster, Guid plan, TimeSpan patience, Action<string> complain)
{
    public async Task RemoveReplacementsAsync(bool evenHeld, CancellationToken cancellation)
    {
        var marked = await cluster.Api.ListAsync(ResourceKinds.Pod, space: null, Marks.SelectorFor(plan), fields: null, cancellation);
        var swept = marked.Where(pod => evenHeld || pod.Annotation(Marks.Held) is null).ToLookup(pod => pod.IsReplacement() && !pod.IsCommitted());
        await Task.WhenAll(swept[false].Select(pod => cluster.Api.UpdateAsync(pod, PodMarks.Clear, cancellation)));
        await Task.WhenAll(swept[true].GroupBy(pod => (pod.Namespace!, pod.Annotation(Marks.Workload)!)).Select(async replacements =>
        {
            var (space, workload) = replacements.Key;
            var began = cluster.Now;
            foreach (var replacement in replacements)
            {
                await Workload.UntilAsync(cluster, space, workload, live => RemoveAsync(replacement, live, cluster.Now - began, cancellation), cancellation);
            }

            await WorkloadTurns.AwaitStoppedAsync(cluster, plan, replacements.Key, patience, cancellation);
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

        var oldServes = replacement.Annotation(Marks.Replaces) is not { } old || workload.Find(old).Serves();
        if (!oldServes && workload.ObstacleFor(replacement) is null)
        {
            // It is what serves in the old pod's place, so the ReplicaSet gets it, and drops an unready pod for it.
            await cluster.Api.PatchAsync(replacement, PodMarks.Adoptable(workload.Current!), cancellation);
            return false;
        }

        if (waited < (oldServes && !workload.IsRollingOut ? cluster.Settings.SiblingTimeout : patience))
        {
            return false;
        }

        if (workload.Serving > 0)
        {
            return await cluster.Api.DeleteAsync(replacement, cancellation);
        }

        complain($"{replacement.Namespace}/{replacement.Name} is its workload's only Ready pod, so it stays until the workload has one of its own.");
        return true;
    }
}
