using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Runs;
using Restow.Store.Plans;

namespace Restow.Executor.Cohorts;

/// <summary>Takes one cohort from phase to phase. Entering a phase asks a question of some agents.</summary>
internal sealed class CohortFlow(RunState run, Cohort cohort)
{
    private readonly MoveOutcomes _outcomes = new(run, cohort);

    private bool IsAnswered => cohort.Open.Count == 0;

    private bool MustUndo => cohort.Mishaps.Count > 0 || run.Data.UndoesCohorts || run.Context.Wish == RunWish.Abort || run.Context.IsHalted;

    private IEnumerable<int> Arrived => cohort.Moves.Where(id => run.Ledger.Moves[id].State == MoveState.Arrived);

    private IEnumerable<int> Leftovers => cohort.Moves.Where(id => run.Ledger.Moves[id].State != MoveState.Moved);

    private IEnumerable<int> LeftoversAcrossClusters => Leftovers.Where(id => run.Ledger.Moves[id].Move.ChangesCluster);

    public static void Start(RunState run, CohortOrder order)
    {
        var cohort = new Cohort { Moves = order.Moves, Restart = order.Restart };
        run.Data.Cohorts.Add(cohort);
        new MoveOutcomes(run, cohort).Start();
        new CohortFlow(run, cohort).Enter(order.Restart is null ? CohortPhase.Surging : CohortPhase.Evicting);
    }

    public void Advance()
    {
        AnswerForLostClusters();
        while (Next() is { } phase)
        {
            Enter(phase);
            AnswerForLostClusters();
        }
    }

    private static IEnumerable<string> Source(Move move) => [move.From.Cluster];

    private static IEnumerable<string> Target(Move move) => [move.To.Cluster];

    private CohortPhase? Next() => cohort.Phase switch
    {
        // Until commit no old pod has been touched, so the cohort can still be given up.
        CohortPhase.Surging or CohortPhase.Preparing when MustUndo => CohortPhase.Inspecting,

        // A budget can keep an eviction waiting for minutes, and a pause or a window's end must not wait with it.
        // One that is called off may have happened even so. Only the agent can tell, so both ways lead to Awaiting.
        CohortPhase.Evicting when IsAnswered || run.IsWindingDown || !run.Context.MayStart => CohortPhase.Awaiting,

        // Nothing but an answer leads out of the other phases.
        _ when !IsAnswered => null,
        CohortPhase.Surging => CohortPhase.Preparing,
        CohortPhase.Preparing => CohortPhase.Committing,
        CohortPhase.Inspecting or CohortPhase.Rechecking when cohort.Needed.Count > 0 => CohortPhase.Committing,

        // An inspection or a rescue can take minutes, and a pod that served at its start may have died since.
        CohortPhase.Inspecting => CohortPhase.Rechecking,
        CohortPhase.Rechecking => CohortPhase.Undoing,
        CohortPhase.Committing => CohortPhase.Confirming,
        CohortPhase.Confirming => CohortPhase.Retiring,
        CohortPhase.Retiring when Arrived.Any() => CohortPhase.Confirming,
        CohortPhase.Retiring => cohort.WasInspected ? CohortPhase.Rechecking : CohortPhase.Inspecting,
        CohortPhase.Awaiting or CohortPhase.Undoing => CohortPhase.Ended,
        _ => null,
    };

    /// <summary>A phase with no move to ask about is answered at once.</summary>
    private void Enter(CohortPhase phase)
    {
        cohort.Phase = phase;
        run.Close(cohort.Open, _ => true);
        switch (phase)
        {
            case CohortPhase.Surging:
                Ask(StepKind.Surge, cohort.Moves, Target);
                break;
            case CohortPhase.Preparing:
                Ask(StepKind.Prepare, cohort.Moves, move => [move.From.Cluster, move.To.Cluster]);
                break;
            case CohortPhase.Committing:
                var isRescue = cohort.Needed.Count > 0;
                Ask(StepKind.Commit, isRescue ? cohort.Needed.Order() : cohort.Moves, Target, command => command with { IsRescue = isRescue });
                break;
            case CohortPhase.Confirming:
                Ask(StepKind.Confirm, Arrived, Target);
                break;
            case CohortPhase.Retiring:
                Retire();
                break;
            case CohortPhase.Inspecting:
                cohort.WasInspected = true;
                Ask(StepKind.Inspect, LeftoversAcrossClusters, Source);
                break;
            case CohortPhase.Rechecking:
                cohort.Rescued.UnionWith(cohort.Needed);
                cohort.Needed.Clear();
                Ask(StepKind.Inspect, LeftoversAcrossClusters.Except(cohort.Rescued), Source, command => command with { AtOnce = true });
                break;
            case CohortPhase.Evicting:
                Ask(StepKind.Evict, cohort.Moves, Source);
                break;
            case CohortPhase.Awaiting:
                Ask(StepKind.Await, cohort.Moves.Where(id => cohort.Mishaps.GetValueOrDefault(id) is not { IsFailure: false }), Source);
                break;
            case CohortPhase.Undoing:
                Ask(StepKind.Undo, Leftovers, Target);
                break;
            case CohortPhase.Ended:
                _outcomes.Settle();
                break;
        }
    }

    private void Retire()
    {
        var (now, arrived) = (run.Context.Now, Arrived.ToList());
        if (arrived.Count > 0)
        {
            cohort.RetiringSince ??= now;
            var (until, waited) = (now + run.Context.Settings.ConfirmedFor, now - cohort.RetiringSince.Value);
            Ask(StepKind.Retire, arrived, Source, command => command with { ConfirmedUntil = until, Waited = waited });
        }
    }

    private void Ask(StepKind kind, IEnumerable<int> moves, Func<Move, IEnumerable<string>> clustersOf, Func<StepCommand, StepCommand>? amend = null)
    {
        var byCluster = moves
            .SelectMany(id => clustersOf(run.Ledger.Moves[id].Move).Distinct(), (id, cluster) => (id, cluster))
            .ToLookup(pair => pair.cluster, pair => pair.id);
        var number = byCluster.Count == 0 ? 0 : run.Data.NextStep();
        foreach (var ids in byCluster)
        {
            cohort.Open.Add(run.Open(ids.Key, number, kind, [.. ids], command => (amend?.Invoke(command) ?? command) with { SpansClusters = byCluster.Count > 1 }));
        }
    }

    /// <summary>A lost cluster's pods count as gone. So a replacement elsewhere is kept, and no pod is retired on its word.</summary>
    private void AnswerForLostClusters()
    {
        bool IsLost(OpenStep step) => run.Context.LostClusters.Contains(step.Cluster);

        foreach (var step in cohort.Open.FindAll(IsLost))
        {
            var outcome = step.Command.Kind switch
            {
                StepKind.Inspect => MoveOutcome.Needed,
                StepKind.Retire => MoveOutcome.Moved,
                _ => MoveOutcome.Stayed,
            };
            foreach (var id in step.Moves)
            {
                _outcomes.Record(new MoveReport(id, outcome, $"{step.Cluster} was declared lost."));
            }
        }

        run.Close(cohort.Open, IsLost);
    }
}
