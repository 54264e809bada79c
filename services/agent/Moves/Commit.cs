using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Agent.Steps;
using Restow.Contracts.Messages;

namespace Restow.Agent.Moves;

/// <summary>
/// Hands Ready replacements to their ReplicaSets. Restow deletes no old pod itself: a ReplicaSet with one pod too many
/// does, and it takes an unready pod before a Ready one, so a race can spoil a move but cannot cost a Ready pod.
/// Only a crash-looping sibling makes an exception, in <see cref="TakeOverAsync"/>.
/// Each method looks at the workload as it stands, takes at most one step, and says whether the move is over.
/// </summary>
internal sealed class Commit(Step step)
{
    private readonly LiveCluster _cluster = step.Cluster;
    private readonly ClusterApi _api = step.Cluster.Api;

    public Task RunAsync(CancellationToken cancellation) => step.TakeTurnsAsync(order =>
    {
        var began = _cluster.Now;
        return Workload.UntilAsync(_cluster, WorkloadName.Of(order.Move), workload => order.Move.ChangesCluster
            ? ArriveAsync(order, workload, _cluster.Now - began, cancellation)
            : SwapAsync(order, workload, _cluster.Now - began, cancellation), cancellation);
    }, cancellation);

    private static KubeObject? ExtraPod(Workload workload, KubeObject replacement) => workload.Own
        .Where(pod => pod.Metadata["generateName"] is not null && pod.CreatedAt >= replacement.CreatedAt)
        .OrderBy(pod => pod.Serves())
        .ThenByDescending(pod => pod.CreatedAt)
        .FirstOrDefault();

    private async ValueTask<bool> SwapAsync(MoveOrder order, Workload workload, TimeSpan waited, CancellationToken cancellation)
    {
        var (old, replacement) = (workload.Find(order.Move.Pod), workload.Find(order.Replacement));
        if (replacement.IsActive() && replacement.IsCommitted())
        {
            return await VerifySurvivorAsync(order, workload, replacement, cancellation);
        }

        if (replacement.IsActive() && replacement.Annotation(Marks.TakesOver) is not null && !old.IsActive() && workload.CanAdopt(replacement))
        {
            await _api.PatchAsync(replacement, PodMarks.Adoptable(replacement, workload.Current!), cancellation);
            return false;
        }

        if ((WhyGiveUp(order, workload, waited) ?? Preparation.WhyNotOld(order, workload)) is { } reason)
        {
            await _api.UpdateAsync(old, PodMarks.Clear, cancellation);
            return await GiveUpAsync(order, replacement, reason, cancellation);
        }

        if (!workload.IsSteadyFor(order.Move))
        {
            return false;
        }

        if (await WhyNotTargetAsync(order, cancellation) is { } closed)
        {
            await _api.UpdateAsync(old, PodMarks.Clear, cancellation);
            return await GiveUpAsync(order, replacement, closed, cancellation, Setback.Target);
        }

        // The ReplicaSet sees both changes through one watch, in this order. The second fails if the pod has changed since it was seen Ready.
        var marked = await _api.UpdateAsync(old, pod => PodMarks.Doom(pod, workload, step.Plan), cancellation);
        if (marked.IsActive() && workload.CrashLooping.Count > 0)
        {
            await TakeOverAsync(marked, replacement!, workload.Current!, cancellation);
        }
        else if (marked.IsActive())
        {
            await _api.PatchAsync(replacement!, PodMarks.Adoptable(replacement!, workload.Current!), cancellation);
        }

        return false;
    }

    /// <summary>
    /// The ReplicaSet would delete the crash-looping pod and keep the old one. So the old pod is deleted first, while the
    /// replacement serves. The ReplicaSet makes a pod for it, and drops that again on adopting the replacement.
    /// </summary>
    private async Task TakeOverAsync(KubeObject old, KubeObject replacement, KubeObject replicaSet, CancellationToken cancellation)
    {
        // This fails if the replacement has changed since it was seen Ready.
        if (await _api.PatchAsync(replacement, new Patch().Annotation(Marks.TakesOver, "true"), cancellation) is { } marked
            && await _api.DeleteAsync(old, cancellation))
        {
            await _api.PatchAsync(marked, PodMarks.Adoptable(marked, replicaSet), cancellation);
        }
    }

    // This waits without limit: with the label on, a controller that is only slow will still act on the marks.
    private async Task<bool> VerifySurvivorAsync(MoveOrder order, Workload workload, KubeObject replacement, CancellationToken cancellation)
    {
        var old = workload.Find(order.Move.Pod);
        var replicaSet = workload.ReplicaSets.FirstOrDefault(replacement.IsOwnedBy);
        if (replicaSet is not null && (replacement.Controller is null || workload.Own.Count(pod => pod.IsControlledBy(replicaSet)) > replicaSet.Replicas))
        {
            return false;
        }

        await _api.UpdateAsync(old, PodMarks.Clear, cancellation);
        await _api.UpdateAsync(replacement, PodMarks.Clear, cancellation);
        var survived = old.IsActive();
        step.Report(order, survived ? MoveOutcome.Stayed : MoveOutcome.Moved, survived ? $"Its ReplicaSet kept it beside {order.Replacement}." : null);
        return true;
    }

    private async ValueTask<bool> ArriveAsync(MoveOrder order, Workload workload, TimeSpan waited, CancellationToken cancellation)
    {
        var replacement = workload.Find(order.Replacement);
        switch (Scaling.StateOf(workload, order))
        {
            case (ScalingState.Arrived, _):
                await _api.UpdateAsync(replacement, pod => pod.IsCommitted() ? PodMarks.Clear(pod) : null, cancellation);
                step.Report(order, MoveOutcome.Arrived);
                return true;
            case (ScalingState.Withdrawn, _):
                Scaling.ReportWithdrawn(step, order);
                return true;
            case (ScalingState.Raised, var raisedTo):
                await JoinAsync(order, workload, raisedTo, waited > step.Command.ReadyTimeout + _cluster.Settings.SiblingTimeout, cancellation);
                return false;
        }

        if (WhyGiveUp(order, workload, waited) is { } reason)
        {
            return await GiveUpAsync(order, replacement, reason, cancellation);
        }

        if (!workload.IsSteady)
        {
            return false;
        }

        if (await WhyNotTargetAsync(order, cancellation) is { } closed)
        {
            return await GiveUpAsync(order, replacement, closed, cancellation, Setback.Target);
        }

        await Scaling.RecordAsync(step, workload, order, ScalingState.Raised, workload.Replicas + 1, cancellation);
        return false;
    }

    private async Task JoinAsync(MoveOrder order, Workload workload, int raisedTo, bool overdue, CancellationToken cancellation)
    {
        var replacement = workload.Find(order.Replacement);
        var awaitsLabel = replacement.Serves() && !replacement.IsCommitted() && workload.ObstacleFor(replacement) is null;
        var awaitsAdoption = replacement.IsActive() && replacement.IsCommitted() && replacement.Controller is null;
        if (workload.Replicas >= raisedTo && workload.Serving >= raisedTo && !awaitsLabel && !awaitsAdoption && (workload.Own.Count <= workload.Replicas || workload.IsRollingOut))
        {
            // If a rollout or a crash took the replacement out of the game, the Deployment's own new pod does as well.
            await Scaling.RecordAsync(step, workload, order, ScalingState.Arrived, workload.Replicas, cancellation);
        }
        else if (workload.Replicas < raisedTo || (overdue && !awaitsAdoption))
        {
            // Replicas that someone else has set since are theirs.
            await Scaling.RecordAsync(step, workload, order, ScalingState.Withdrawn, workload.Replicas == raisedTo ? raisedTo - 1 : workload.Replicas, cancellation);
        }
        else if (awaitsLabel && workload.IsScaled)
        {
            // A ReplicaSet that had not seen its new size would answer the label by deleting a Ready pod.
            await _api.UpdateAsync(workload.Own.Count >= workload.Replicas ? ExtraPod(workload, replacement!) : null, pod => PodMarks.Doom(pod, workload, step.Plan), cancellation);
            await _api.PatchAsync(replacement!, PodMarks.Adoptable(replacement!, workload.Current!), cancellation);
        }
    }

    private string? WhyGiveUp(MoveOrder order, Workload workload, TimeSpan waited) =>
        Preparation.WhyNotReplacement(step, order, workload)
        ?? workload.Find(order.Replacement)!.Annotation(Marks.GivenUp)
        ?? (!workload.IsSteadyFor(order.Move) && waited > _cluster.Settings.SiblingTimeout ? workload.WhyUnsteady : null);

    private async Task<string?> WhyNotTargetAsync(MoveOrder order, CancellationToken cancellation) =>
        step.Command.IsRescue ? null : await Targets.WhyClosedAsync(_cluster, order.Move.To.Node, cancellation);

    private async Task<bool> GiveUpAsync(MoveOrder order, KubeObject? replacement, string reason, CancellationToken cancellation, Setback setback = default)
    {
        await _api.UpdateAsync(replacement, pod => pod.IsActive() ? new Patch().Annotation(Marks.GivenUp, reason) : null, cancellation);
        step.Stay(order, reason, setback);
        return true;
    }
}
