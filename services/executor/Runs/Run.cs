using System.Text.Json;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Executor.Cohorts;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Executor.Runs;

/// <summary>Time has passed. The run asks again for whatever it still lacks.</summary>
/// <param name="IsLate">Far later than it was due, as after a restart.</param>
internal sealed record Tick(bool IsLate = false);

/// <summary>
/// What a run does next, from its state and one event alone: no bus, database or clock. Each event only adds to what
/// the run knows. Every part of it then goes as far as that allows.
/// </summary>
internal sealed class Run(RunState state)
{
    public const string EndedFirst = "The plan ended first.";

    private readonly RunData _data = state.Data;
    private readonly RunLedger _ledger = state.Ledger;
    private readonly RunContext _context = state.Context;

    /// <summary>Without its moves and nodes.</summary>
    public RunProgress Head => new(Spell(Phase()), Moves: [], Nodes: [])
    {
        Slot = _data.Cohorts is [var oldest, ..] ? _ledger.Moves[oldest.Moves[0]].Slot : null,
        WaitingFor = [.. state.OpenSteps.Select(step => step.Cluster).Distinct()],
        Obstacle = state.OpenSteps.Where(step => !IsBooting(step)).Select(step => step.Obstacle).FirstOrDefault(obstacle => obstacle is not null)
            ?? (state.OpenSteps.Any() || _data.Stage == RunStage.Ended ? null : _context.Wait?.Reason),
        StartedAt = _data.StartedAt,
        EndedAt = _data.Stage == RunStage.Ended ? _context.Now : null,
    };

    private bool HasWorkLeft => _ledger.Unstarted.Count + _ledger.Waiting.Count > 0;

    /// <param name="message">A <see cref="Tick"/>, a review or a report. Any other only makes the run look at its context.</param>
    public RunEffects Take(object message)
    {
        var answers = new Answers(state);
        switch (message)
        {
            case Tick { IsLate: true }:
                answers.RestartTimeouts();
                break;
            case Tick:
                answers.GiveUpOnSilence();
                break;
            case CohortReview review:
                new ReviewFlow(state).Take(review);
                break;
            case StepReport report:
                answers.Take([report]);
                break;
            case StepBatchReport batch:
                answers.Take(batch.Reports);
                break;
        }

        Advance(isDue: message is Tick);
        return state.Effects;
    }

    private static string Spell(string name) => JsonNamingPolicy.CamelCase.ConvertName(name);

    /// <summary>A node takes minutes to come, which is no news until it has had a third of its time.</summary>
    private bool IsBooting(OpenStep step) => step.Command.Purchase is { } ordered && _ledger.Purchases.All.Any(purchase =>
        purchase.Planned == ordered.Ref && _context.Now - purchase.OrderedAt < _context.Settings.ProvisionTimeout / 3);

    private void Advance(bool isDue)
    {
        ForgetLostClusters();
        if (_data.Stage == RunStage.Queued && _context.MayStart && !state.IsWindingDown)
        {
            (_data.Stage, _data.StartedAt) = (RunStage.Running, _context.Now);
            state.Effects.Audit(AuditActions.PlanStarted, null);
        }

        _data.Cohorts.ForEach(cohort => new CohortFlow(state, cohort).Advance());
        _data.Cohorts.RemoveAll(cohort => cohort.Phase == CohortPhase.Ended);
        new JobWaits(state).Advance();
        if (_data.Stage != RunStage.Finishing && (state.IsWindingDown || IsComplete()))
        {
            WindDown();
        }

        new PurchaseFlow(state).Advance();
        AdvanceClusters();
        if (_data.Stage == RunStage.Running || _data.Parked.Count > 0)
        {
            new ReviewFlow(state).AskIfWanted(isDue);
        }
        else if (_data is { Stage: RunStage.Finishing, Clusters.Count: 0, Cohorts.Count: 0 })
        {
            End();
        }

        Dispatch.Send(state, isDue);
    }

    private void ForgetLostClusters()
    {
        foreach (var cluster in _context.LostClusters)
        {
            _data.Fail($"An admin declared {cluster} lost. It keeps whatever marks the plan had put on it.");
            _data.Clusters.Remove(cluster);
            _data.Parked.Remove(cluster);
        }
    }

    private bool IsComplete()
    {
        if (_data.Stage != RunStage.Running || _data.Cohorts.Count > 0 || _data.Clusters.Values.Any(cluster => cluster.TakeBack.Count > 0))
        {
            return false;
        }

        // One step at a time, it is the last step that releases the nodes, after a review that had nothing to add.
        var isReviewed = _data.Review is { Open: null, NeedsRelist: false } || _context.Wait is not null;
        var hasCordoned = _data.Clusters.Count > 0 && _data.Clusters.Values.All(cluster => cluster is { HasCordoned: true, Open.Count: 0 });
        var onlyJobsAreLeft = _ledger.Pending.Count == _ledger.Awaited.Count && _ledger.Unstarted.Count == 0;
        return _ledger.Pending.Count == 0 || onlyJobsAreLeft || (_data.OneStepAtATime && hasCordoned && !HasWorkLeft && isReviewed && _context.MayRelease);
    }

    /// <summary>Gives back the nodes that will not be emptied now, since a cohort may take long to end.</summary>
    private void WindDown()
    {
        // An abort that comes after the last move has nothing left to stop.
        _data.Aborted |= _context.Wish == RunWish.Abort && (HasWorkLeft || _data.Clusters.Count == 0);
        _data.Stage = RunStage.Finishing;
        _data.Review.Open = null;
        foreach (var id in _ledger.Unstarted.Order().ToList())
        {
            _ledger.Set(id, _ledger.Moves[id] with { State = MoveState.Dropped, Reason = EndedFirst });
            state.Keep(_ledger.Moves[id].Move.From, EndedFirst);
        }
    }

    /// <summary>A cluster finishes as soon as no cohort needs it, so one that is silent holds up no other.</summary>
    private void AdvanceClusters()
    {
        var inUse = _data.Cohorts.SelectMany(cohort => cohort.Moves).Select(id => _ledger.Moves[id].Move)
            .SelectMany(move => new[] { move.From.Cluster, move.To.Cluster })
            .ToHashSet();
        foreach (var (name, cluster) in _data.Clusters)
        {
            var nodes = new NodeFlow(state, name, cluster);
            if (_data.Stage == RunStage.Finishing && !inUse.Contains(name))
            {
                nodes.Finish();
            }

            nodes.CordonIfNeeded();
            nodes.RecallIfForbidden();
        }
    }

    private void End()
    {
        var released = _ledger.Nodes.Count(node => node.State == NodeState.Released);
        var stranded = _ledger.Purchases.All.FirstOrDefault(purchase => purchase.State == PurchaseState.Stranded);
        var undelivered = _ledger.Purchases.All.FirstOrDefault(purchase => purchase.Failed);
        var (outcome, reason) = _data switch
        {
            { Failure: { } failure } => (PlanState.Failed, failure),
            _ when stranded is not null => (PlanState.Failed, RunWording.SetbackOf(stranded)),
            { Aborted: true } => (PlanState.Aborted, "The plan was aborted."),
            _ when released > 0 => (PlanState.Succeeded, null),
            { FirstFailedMove: { } first } => (PlanState.Failed, $"{Wording.Count(_data.FailedMoves, "move")} failed, and no node is left to release. {first}"),
            _ when undelivered is not null => (PlanState.Failed, $"No node is left to release. {RunWording.SetbackOf(undelivered)}"),
            _ => (PlanState.Stale, $"The fleet has changed, and no node is left to release. {_ledger.Nodes[0].Reason}".TrimEnd()),
        };
        _ledger.Pending.ToList().ForEach(node => state.Keep(node, EndedFirst));
        _data.Stage = RunStage.Ended;
        state.Effects.Outcome = (outcome, reason);
        state.Effects.Audit($"plan.{Spell(outcome.ToString())}", reason);
    }

    private string Phase() => _data switch
    {
        { Cohorts: [var oldest, ..] } => oldest.Phase.ToString(),
        { Parked.Count: > 0, Clusters.Count: 0 } => "WaitingForJobs",
        { Stage: not RunStage.Running } => _data.Stage.ToString(),
        _ when state.OpenSteps.Any(step => step.Command.Kind == StepKind.Release) => "Releasing",
        _ when state.OpenSteps.Any(step => step.Command.Kind is StepKind.Provision or StepKind.GiveBack) => "Buying",
        _ when state.OpenSteps.Any() => "Cordoning",
        _ when !_context.MayRelease || (!_context.MayStart && HasWorkLeft) => "Paused",
        _ => _ledger.Waiting.Count > 0 ? "Waiting" : "Reviewing",
    };
}
