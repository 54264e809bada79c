using System.Text.Json;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Executor.Cohorts;
using Restow.Executor.Runs;
using Restow.Store.Runs;

namespace Restow.Executor.Sagas;

/// <summary>Reads a run of format version 1, which went slot by slot. Its slot in hand becomes one cohort, in the same phase.</summary>
internal static class SlotRuns
{
    /// <summary>The saga's states in that format, but for the last.</summary>
    public static string[] States { get; } =
    [
        "Queued", "Reviewing", "Paused", "Cordoning", "Surging", "Preparing", "Committing", "Confirming", "Retiring",
        "Inspecting", "Rechecking", "Evicting", "Awaiting", "Undoing", "Finishing",
    ];

    public static (RunData Data, RunLedger Ledger) Upgrade(RunRecord record, RunProgress progress)
    {
        var old = JsonSerializer.Deserialize<SlotRunData>(record.Data!, RestowJson.Options)!;
        var data = new RunData
        {
            Stage = record.CurrentState switch { "Queued" => RunStage.Queued, "Finishing" => RunStage.Finishing, _ => RunStage.Running },
            StartedAt = progress.StartedAt,
            Step = old.Step,
            OneStepAtATime = true,
            Failure = old.Failure,
            UndoesCohorts = old.Failure is not null,
            Aborted = old.Aborted,
            Clusters = old.Touched.ToDictionary(name => name, _ => new ClusterData { HasCordoned = record.CurrentState != "Cordoning" }),
        };
        if (Enum.TryParse<CohortPhase>(record.CurrentState, out var phase))
        {
            data.Cohorts.Add(CohortOf(old, phase, progress));
        }

        // That format left its unstarted moves waiting until the very end.
        var moves = progress.Moves.Select(move => (data.Stage, move.State) is (RunStage.Finishing, MoveState.Waiting)
            ? move with { State = MoveState.Dropped, Reason = Run.EndedFirst }
            : move);
        var ownCordons = old.OwnCordons.SelectMany(cluster => cluster.Value, (cluster, node) => new NodeRef(cluster.Key, node));
        return (data, new RunLedger(moves, progress.Nodes, ownCordons));
    }

    private static Cohort CohortOf(SlotRunData old, CohortPhase phase, RunProgress progress) => new()
    {
        Moves = old.InHand,
        Phase = phase,
        Open = [.. old.Open.Select(open => StepOf(open.Key, open.Value))],
        Restart = old.Restart,
        Needed = old.Needed,
        Rescued = old.Rescued,
        WasInspected = old.Needed.Count + old.Rescued.Count > 0 || phase is CohortPhase.Inspecting or CohortPhase.Rechecking,
        RetiringSince = old.RetiringSince,
        Mishaps = old.InHand.Where(id => progress.Moves[id].State == MoveState.Dropped).ToDictionary(id => id, id => new Mishap(progress.Moves[id].Reason ?? "")),
    };

    private static OpenStep StepOf(string cluster, OpenCommand open) =>
        new(cluster, open.Command with { Moves = [] }, [.. open.Command.Moves.Select(order => order.Id)]) { HeardAt = open.HeardAt };

    private sealed record OpenCommand(StepCommand Command, DateTimeOffset HeardAt);

    private sealed class SlotRunData
    {
        public int Step { get; init; }

        public Dictionary<string, OpenCommand> Open { get; init; } = [];

        public RestartBrief? Restart { get; init; }

        public List<int> InHand { get; init; } = [];

        public HashSet<int> Needed { get; init; } = [];

        public HashSet<int> Rescued { get; init; } = [];

        public DateTimeOffset? RetiringSince { get; init; }

        public HashSet<string> Touched { get; init; } = [];

        public Dictionary<string, HashSet<string>> OwnCordons { get; init; } = [];

        public string? Failure { get; init; }

        public bool Aborted { get; init; }
    }
}
