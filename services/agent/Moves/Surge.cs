using Restow.Agent.Admission;
using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Moves;

/// <summary>Starts a cohort's replacements side by side, and waits until each has been Ready for long enough. It touches no old pod.</summary>
internal sealed class Surge(Step step)
{
    private readonly LiveCluster _cluster = step.Cluster;

    public async Task RunAsync(CancellationToken cancellation)
    {
        // Nothing is created unless every move still holds.
        var drafts = await Task.WhenAll(step.Command.Moves.Select(order => UnlessRefusedAsync(order, () => DraftAsync(order, cancellation))));
        if (drafts.Contains(null))
        {
            return;
        }

        List<Draft> fresh = [.. drafts.OfType<Draft>().Where(draft => draft.Pod is not null)];
        try
        {
            if (fresh.Count == 0 || await FitAsync(fresh, amend: null, cancellation))
            {
                await StartAllAsync([.. drafts.OfType<Draft>()], cancellation);
            }
        }
        finally
        {
            step.Bench.Room.LetGo(fresh.Select(draft => draft.Admitted!));
        }
    }

    /// <summary>The kubelet evicts other pods to make room for such a pod.</summary>
    private static bool IsCritical(PodFact pod) => pod.Shape.PriorityClassName is "system-cluster-critical" or "system-node-critical";

    /// <summary>Admission or a quota refuses one move, and not the plan.</summary>
    private async Task<T?> UnlessRefusedAsync<T>(MoveOrder order, Func<Task<T?>> work)
    {
        try
        {
            return await work();
        }
        catch (ClusterException refusal) when (!refusal.IsTransient)
        {
            step.Fail(order, $"The replacement of {order.Move.Namespace}/{order.Move.Pod} was refused: {refusal.Message}");
            return default;
        }
    }

    private async Task<Draft?> DraftAsync(MoveOrder order, CancellationToken cancellation)
    {
        var workload = await Workload.ReadAsync(_cluster, order.Move, cancellation);
        if ((workload.Obstacle ?? (order.Move.ChangesCluster ? null : Preparation.WhyNotOld(order, workload))) is { } obstacle)
        {
            step.Stay(order, obstacle);
            return null;
        }

        var traffic = order.Move.WorkloadKind == OwnerKinds.Rollout ? new RolloutTraffic(_cluster, workload.Current!) : null;
        if (traffic is not null && await traffic.FindServicesAsync(workload.Find(order.Move.Pod)!, cancellation) is { } blind)
        {
            step.Stay(order, blind, Setback.Workload);
            return null;
        }

        var draft = new Draft(order, workload.Deployment!.MinReady + step.Command.Settle) { Traffic = traffic };
        if (workload.Find(order.Replacement) is null)
        {
            var trial = await new FaithfulPod(_cluster.Api, order, workload, step.Plan).MakeAsync(cancellation);
            if (trial.Difference is { } difference)
            {
                step.Stay(order, $"Admission would not give its replacement what it gives the ReplicaSet's own pods: {difference}.", Setback.Workload);
                return null;
            }

            draft = trial.Admitted is null ? draft : draft with { Pod = trial.Pod, Admitted = _cluster.FactOf<PodFact>(trial.Admitted) };
        }

        if (await Targets.ShieldAsync(step, order.Move.To.Node, cancellation) is { } closed)
        {
            step.Stay(order, closed, Setback.Target);
            return null;
        }

        return draft;
    }

    private async Task<bool> FitAsync(List<Draft> drafts, Func<IEnumerable<Fact>, IEnumerable<Fact>>? amend, CancellationToken cancellation)
    {
        var misfit = await step.Bench.Room.HoldAsync(drafts.ConvertAll(draft => draft.Admitted!), amend, cancellation);
        if (misfit is not null)
        {
            step.Stay(drafts[misfit.Index].Order, misfit.Fault.Message, Setback.Target);
        }

        return misfit is null;
    }

    private async Task StartAllAsync(List<Draft> drafts, CancellationToken cancellation)
    {
        // After a restart, the pods that are starting already take their places first.
        using var cohort = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        var starts = drafts.OrderBy(draft => draft.Pod is not null).Select(async draft =>
        {
            var settled = false;
            try
            {
                settled = await UnlessRefusedAsync(draft.Order, () => StartAsync(draft, cohort.Token));
            }
            catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
            {
                // Another move has ended the cohort.
            }
            finally
            {
                await (settled ? Task.CompletedTask : cohort.CancelAsync());
            }
        });
        await Task.WhenAll(starts);
    }

    private async Task<bool> StartAsync(Draft draft, CancellationToken cancellation)
    {
        // The node comes first, so that a busy node blocks no other.
        var askedAt = _cluster.Now;
        using var onNode = await step.Bench.StartsByNode.TakeAsync(draft.Order.Move.To.Node, cancellation);
        using var inCluster = await step.Bench.StartsByCluster.TakeAsync(_cluster.Name, cancellation);
        if (draft.Pod is not null && !await CreateAsync(draft, hasWaited: _cluster.Now - askedAt > _cluster.Settings.RetryDelay, cancellation))
        {
            return false;
        }

        return await AwaitSettledAsync(draft, [onNode, inCluster], cancellation);
    }

    private async Task<bool> CreateAsync(Draft draft, bool hasWaited, CancellationToken cancellation)
    {
        if (IsCritical(draft.Admitted!))
        {
            return await CreateCriticalAsync(draft, cancellation);
        }

        if (hasWaited && !await FitAsync([draft], amend: null, cancellation))
        {
            return false;
        }

        await _cluster.Api.CreateAsync(draft.Pod!, dryRun: false, cancellation);
        return true;
    }

    /// <summary>It must not lose a race for room, so the scheduler is kept off the node while its pods are counted.</summary>
    private async Task<bool> CreateCriticalAsync(Draft draft, CancellationToken cancellation)
    {
        var (node, shields) = (draft.Order.Move.To.Node, new Shields(_cluster, step.Plan));
        using var turn = await step.Bench.Nodes.TakeAsync(node, cancellation);
        try
        {
            await shields.ReserveAsync(node, reserved: true, cancellation);

            // The scheduler may be binding a pod that it chose before it saw the taint.
            await Task.Delay(_cluster.Settings.RetryDelay * 4, _cluster.Time, cancellation);
            var pods = await _cluster.Api.ListAsync(ResourceKinds.Pod, space: null, labels: null, $"spec.nodeName={node}", cancellation);
            var listed = pods.ConvertAll<Fact>(_cluster.FactOf<PodFact>);
            if (!await FitAsync([draft], facts => listed.UnionBy(facts, fact => fact.Key), cancellation))
            {
                return false;
            }

            await _cluster.Api.CreateAsync(draft.Pod!, dryRun: false, cancellation);
            return true;
        }
        finally
        {
            await shields.ReserveAsync(node, reserved: false, CancellationToken.None);
        }
    }

    /// <param name="places">Among the pods that are starting. They are given back once the pod is Ready.</param>
    private async Task<bool> AwaitSettledAsync(Draft draft, List<IDisposable> places, CancellationToken cancellation)
    {
        var (order, move) = (draft.Order, draft.Order.Move);
        var settling = new Settling(_cluster.Now + step.Command.ReadyTimeout);
        while (true)
        {
            var changed = _cluster.Cache.Signals.Next(move.Namespace, move.Workload);
            var pod = await _cluster.Api.GetAsync(ResourceKinds.Pod, move.Namespace, order.Replacement, cancellation);
            pod = pod is not null && draft.Traffic is not null ? await draft.Traffic.LabelAsync(pod, cancellation) : pod;
            if (pod is not { IsDeleting: false })
            {
                step.Stay(order, $"Its replacement on {move.To.Node} was removed by something else.");
                return false;
            }

            if (step.IsInBatch && pod.HasLostRaceForRoom())
            {
                step.Stay(order, $"The kubelet of {move.To.Node} had no room left for its replacement: {pod.Trouble()}", Setback.Target);
                return false;
            }

            var wasReady = settling.WasReady;
            var unlisting = pod.Serves() && draft.Traffic is not null ? await draft.Traffic.UnlistingServiceAsync(pod, cancellation) : null;
            settling.See(unlisting is null ? pod : null, draft.ReadyFor, _cluster.Now);
            if (pod.IsHopeless() || settling.IsOverdue)
            {
                var verdict = pod.IsHopeless() ? "failed" : $"was not Ready in {step.Command.ReadyTimeout.TotalSeconds:0.#} s";
                var cause = unlisting is null ? pod.Trouble() : $"Service {unlisting} does not list it";
                step.Fail(order, $"The replacement of {move.Namespace}/{move.Pod} on {move.To.Node} {verdict}: {cause}");
                return false;
            }

            if (settling.IsSettled)
            {
                step.Report(order, MoveOutcome.Ready);
                return true;
            }

            if (settling.WasReady && !wasReady)
            {
                places.ForEach(place => place.Dispose());
                ReportStarted(order);
            }

            // No watch tells of a change to a Service's endpoints.
            await _cluster.WaitAsync(changed, unlisting is null ? settling.NextLook : _cluster.Now + _cluster.Settings.RetryDelay, cancellation);
        }
    }

    private void ReportStarted(MoveOrder order)
    {
        if (step.IsInBatch)
        {
            step.Report(order, MoveOutcome.Started);
        }
    }

    /// <param name="Pod">Null if the replacement exists already.</param>
    private sealed record Draft(MoveOrder Order, TimeSpan ReadyFor, KubeObject? Pod = null, PodFact? Admitted = null)
    {
        /// <summary>Null unless the workload is a Rollout.</summary>
        public RolloutTraffic? Traffic { get; init; }
    }
}
