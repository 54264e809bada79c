using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Runs;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Executor.Cohorts;

/// <summary>Writes what happens to a cohort's moves in the ledger. Whatever changes a cluster gets its audit entry here.</summary>
internal sealed class MoveOutcomes(RunState run, Cohort cohort)
{
    private const int MostRetries = 5;

    private readonly RunLedger _ledger = run.Ledger;
    private readonly RunData _data = run.Data;

    public void Start()
    {
        var attempt = _data.NextStep();
        foreach (var id in cohort.Moves)
        {
            var move = _ledger.Moves[id].Move;
            if (move.Kind == MoveKind.Restart)
            {
                run.SetMove(id, MoveState.Starting, reason: null, AuditActions.PodEvicting);
                continue;
            }

            var replacement = ReplacementName.For(run.Context.PlanId, attempt, id, move);
            _ledger.Set(id, _ledger.Moves[id] with { State = MoveState.Starting, Replacement = replacement, Reason = null });
            run.Audit(AuditActions.PodSurged, move, move.To.Cluster, $"Starting {replacement} on {move.To.Node} to replace it.");
        }
    }

    /// <summary>A report may come twice, so each case asks for the state that it changes.</summary>
    public void Record(MoveReport report)
    {
        var (id, progress) = (report.Id, _ledger.Moves[report.Id]);
        var move = progress.Move;
        var hasLeft = report.Outcome is MoveOutcome.Evicted or MoveOutcome.Started or MoveOutcome.Moved
            || (report.Outcome, cohort.Phase) is (MoveOutcome.Failed, CohortPhase.Awaiting);
        switch (report.Outcome, progress.State)
        {
            case (_, MoveState.Starting) when move.Kind == MoveKind.Restart && hasLeft:
                _ledger.Set(id, progress with { State = MoveState.Evicted });
                var downtime = move.Downtime ? $" {move.Workload} has no Ready pod until its successor is." : "";
                run.Audit(AuditActions.PodEvicted, move, move.From.Cluster, $"From {move.From.Cluster}/{move.From.Node}.{downtime}");
                Record(report);
                break;
            case (MoveOutcome.Moved or MoveOutcome.Failed, MoveState.Evicted):
                EndRestart(report);
                break;
            case (MoveOutcome.Started, MoveState.Evicted):
                NoteStarted(id);
                _ledger.Set(id, progress with { Replacement = report.Successor?.Pod, LandedOn = report.Successor?.Node });
                break;
            case (MoveOutcome.Started, MoveState.Starting):
                NoteStarted(id);
                break;
            case (MoveOutcome.Ready, MoveState.Starting):
                NoteStarted(id);
                _ledger.Set(id, progress with { State = MoveState.Ready });
                break;
            case (MoveOutcome.Arrived, MoveState.Starting or MoveState.Ready):
                _ledger.Set(id, progress with { State = MoveState.Arrived });
                run.Audit(AuditActions.WorkloadRaised, move, move.To.Cluster, $"One more replica, to take over from {move.From.Cluster}.");
                break;
            case (MoveOutcome.Moved, MoveState.Starting or MoveState.Ready or MoveState.Arrived):
                _ledger.Set(id, progress with { State = MoveState.Moved });
                var route = $"From {move.From.Cluster}/{move.From.Node} to {move.To.Cluster}/{move.To.Node}, as {progress.Replacement}.";
                run.Audit(AuditActions.PodMoved, move, move.From.Cluster, $"{route} {report.Reason}".TrimEnd());
                break;
            case (MoveOutcome.Stayed, _) when progress.IsInFlight:
                Stay(report);
                break;
            case (MoveOutcome.Failed, _) when progress.IsInFlight:
                Fail(id, report.Reason ?? "It failed.");
                break;
            case (MoveOutcome.Needed, not MoveState.Moved):
                _ledger.Set(id, progress with { State = MoveState.Ready, Reason = report.Reason });
                cohort.Needed.Add(id);
                break;
        }
    }

    /// <summary>The move keeps its own node. The others go on, until too many have failed.</summary>
    public void Fail(int id, string reason)
    {
        if (cohort.Mishaps.GetValueOrDefault(id) is { IsFailure: true })
        {
            return;
        }

        var move = _ledger.Moves[id].Move;
        cohort.Mishaps[id] = new Mishap(reason) { IsFailure = true };
        run.Audit(AuditActions.MoveFailed, move, move.From.Cluster, reason);
        run.Keep(move.From, reason);
        _data.Streak = 0;
        _data.FailedMoves++;
        _data.FirstFailedMove ??= $"{move.To.Cluster}: {reason}";
        if (_data.FailedMoves >= run.Context.MaxFailures)
        {
            var count = _data.FailedMoves == 1 ? "" : $"{Wording.Count(_data.FailedMoves, "move")} failed, so no more were started. The first was in ";
            _data.Fail(count + _data.FirstFailedMove, undoCohorts: run.Context.MaxFailures == 0);
        }
    }

    /// <summary>Once its replacements are gone, each move that did not take place waits for another try, or ends here.</summary>
    public void Settle()
    {
        foreach (var id in cohort.Moves.Where(id => _ledger.Moves[id].IsInFlight))
        {
            switch (cohort.Mishaps.GetValueOrDefault(id))
            {
                case null:
                    Undo(id, WhyUndone());
                    break;
                case { IsFailure: true } failure:
                    EndAsFailed(id, failure.Reason);
                    break;
                case var mishap:
                    RetryOrDrop(id, mishap);
                    break;
            }
        }

        run.ChangedClusters.UnionWith(cohort.Moves.Select(id => _ledger.Moves[id].Move.To.Cluster));
        _data.Review.IsWanted = true;
        _data.Review.NeedsRelist = true;
        _data.Review.EmptyAnswers = 0;
    }

    private void NoteStarted(int id)
    {
        if (cohort.Started.Add(id))
        {
            _data.Streak++;
            _data.Review.IsWanted = true;
        }
    }

    private void Stay(MoveReport report)
    {
        var progress = _ledger.Moves[report.Id];
        var isFinal = progress.Move.ChangesCluster && cohort.Phase is CohortPhase.Committing or CohortPhase.Confirming or CohortPhase.Retiring;
        if (cohort.Mishaps.GetValueOrDefault(report.Id) is not { IsFailure: true })
        {
            cohort.Mishaps[report.Id] = new Mishap(report.Reason ?? "The cluster has changed.", report.Setback) { IsFinal = isFinal };
        }

        if (progress.State == MoveState.Arrived)
        {
            _ledger.Set(report.Id, progress with { State = MoveState.Ready });
        }
    }

    private string WhyUndone() =>
        (_data.UndoesCohorts ? _data.Failure : null)
        ?? (run.Context.Wish == RunWish.Abort ? "The plan was aborted."
            : cohort.Mishaps.Count > 0 ? "Another move that it must commit with did not take place."
            : run.Context.Wait?.Reason ?? "The plan was paused.");

    private void Undo(int id, string reason)
    {
        run.SetMove(id, MoveState.Undone, reason, AuditActions.MoveUndone);
        _data.Aborted |= run.Context.Wish == RunWish.Abort;
        if (!run.IsWindingDown)
        {
            _ledger.Set(id, _ledger.Moves[id] with { State = MoveState.Waiting, Replacement = null });
        }
    }

    // One failure may be the node's fault, or chance. A second is the workload's, and so is a budget that refuses an eviction.
    private void EndAsFailed(int id, string reason)
    {
        var move = _ledger.Moves[id].Move;
        var backsOff = move.Kind == MoveKind.Restart || _ledger.Moves.Any(other =>
            other.State == MoveState.Failed && (other.Move.Namespace, other.Move.Workload) == (move.Namespace, move.Workload));
        _ledger.Set(id, _ledger.Moves[id] with { State = MoveState.Failed, Reason = reason, BacksOffWorkload = backsOff });
    }

    private void RetryOrDrop(int id, Mishap mishap)
    {
        // The run's own doing can fill a target for a moment: a Deployment that takes a pod from another cluster starts one more.
        // So a target gets a second try, which is no repair.
        var progress = _ledger.Moves[id];
        var mayRetry = run.Context.Repairs || mishap.Setback == Setback.Target;
        if (mishap.Setback == Setback.Workload)
        {
            _ledger.Set(id, progress with { BacksOffWorkload = true });
            run.SetMove(id, MoveState.Dropped, mishap.Reason, AuditActions.MoveRefused);
            run.Keep(progress.Move.From, $"{progress.Move.Namespace}/{progress.Move.Pod} stays. {mishap.Reason}");
        }
        else if (!mayRetry || mishap.IsFinal || run.IsWindingDown)
        {
            // Its pod may have gone by itself, so the next review decides on its node.
            run.SetMove(id, MoveState.Dropped, mishap.Reason, AuditActions.MoveDropped);
        }
        else if (progress.Retries >= MostRetries)
        {
            run.SetMove(id, MoveState.Dropped, mishap.Reason, AuditActions.MoveDropped);
            run.Keep(progress.Move.From, $"{progress.Move.Namespace}/{progress.Move.Pod} was tried {progress.Retries + 1} times. {mishap.Reason}");
        }
        else
        {
            var isUnfit = mishap.Setback == Setback.Target && progress.Retries % 2 == 1 && run.Context.Repairs;
            var refused = isUnfit ? [.. progress.RefusedTargets ?? [], progress.Move.To.Node] : progress.RefusedTargets;
            _ledger.Set(id, progress with { Retries = progress.Retries + 1, RefusedTargets = refused });
            Undo(id, mishap.Reason);
        }
    }

    private void EndRestart(MoveReport report)
    {
        var (id, progress) = (report.Id, _ledger.Moves[report.Id]);
        var move = progress.Move;
        _ledger.Set(id, progress with { State = MoveState.Moved, Replacement = report.Successor?.Pod, LandedOn = report.Successor?.Node, Reason = report.Reason });
        if (report.Outcome == MoveOutcome.Moved)
        {
            var landing = report.Successor is var (pod, node) ? $"From {move.From.Cluster}/{move.From.Node} to {move.To.Cluster}/{node}, as {pod}." : report.Reason;
            run.Audit("pod.restarted", move, move.From.Cluster, move.CrashLooping ? $"{landing} It was crash-looping." : landing);
            return;
        }

        // A workload is short of a pod now, which no other failure leads to. So the plan ends here.
        run.SetMove(id, MoveState.Failed, report.Reason, AuditActions.RestartFailed);
        _data.Fail($"{move.From.Cluster}: {report.Reason}");
        foreach (var node in _ledger.Pending.Where(node => node.Cluster == move.From.Cluster).ToList())
        {
            run.Keep(node, $"The successor of {move.Namespace}/{move.Pod} may need its room.");
        }
    }
}
