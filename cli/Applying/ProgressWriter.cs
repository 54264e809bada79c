using Restow.Cli.Output;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;

namespace Restow.Cli.Applying;

/// <summary>Tells what a run is doing. On a terminal the line of counts is rewritten; in a log each change is a new line.</summary>
internal sealed class ProgressWriter(TextWriter output)
{
    private readonly bool _rewrites = output == Console.Error && !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";
    private readonly HashSet<string> _noted = [];
    private string? _lastLine;
    private bool _lastLineIsAtBottom;

    public void Show(PlanResource plan)
    {
        // The outcome says the rest.
        if (plan.Run is not { EndedAt: null } run)
        {
            return;
        }

        var tally = new RunTally(plan, run);
        foreach (var note in Restarts(run).Concat(tally.Setbacks()).Append(run.Obstacle).OfType<string>().Where(_noted.Add))
        {
            Note(note);
        }

        var line = Describe(plan, run, tally);
        if (line != _lastLine)
        {
            output.WriteLine(_rewrites && _lastLineIsAtBottom ? $"\e[{RowsOf(_lastLine!)}A\e[0J{line}" : line);
            (_lastLine, _lastLineIsAtBottom) = (line, true);
        }
    }

    public void Note(string text)
    {
        output.WriteLine(TerminalText.Clean(text));
        _lastLineIsAtBottom = false;
    }

    private static int RowsOf(string line) => Console.WindowWidth is > 0 and var width ? 1 + ((line.Length - 1) / width) : 1;

    private static IEnumerable<string?> Restarts(RunProgress run) =>
        run.Moves.Where(move => move.Move.Kind == MoveKind.Restart).Select(move => move switch
        {
            { IsInFlight: true, Move.CrashLooping: true } => $"Evicting {move.Move.Namespace}/{move.Move.Pod}, which is crash-looping.",
            { State: MoveState.Moved, Move.CrashLooping: true } => null,
            { IsInFlight: true } => $"Evicting {move.Move.Namespace}/{move.Move.Pod}, and waiting for its successor to be Ready.",
            { State: MoveState.Moved, LandedOn: not null } => $"{move.Move.Namespace}/{move.Replacement} is Ready on {move.LandedOn}.",
            _ => null,
        });

    private static string Describe(PlanResource plan, RunProgress run, RunTally tally)
    {
        // Reviews and cordons recur all through a run, and are news only at its start.
        var hasBegun = tally.NodesReleased > 0 || run.Moves.Any(move => move.State is not (MoveState.Waiting or MoveState.Dropped));
        return run.Phase switch
        {
            "queued" => "Waiting to start.",
            "reviewing" when !hasBegun => "Checking the plan on live state.",
            "cordoning" when !hasBegun => "Cordoning the nodes to release.",
            "paused" => $"Paused. {Counts(plan, run, tally)}",
            "waitingForJobs" => $"Waiting for Jobs to end. {Counts(plan, run, tally)}",
            "finishing" => $"Cleaning up. {Counts(plan, run, tally)}",
            _ => Counts(plan, run, tally),
        };
    }

    private static string Counts(PlanResource plan, RunProgress run, RunTally tally)
    {
        (int Count, string State)[] others =
            [(tally.InFlight, "starting"), (tally.Failed.Count, "failed"), (tally.Dropped, "dropped"), (tally.Repaired.Count, "repaired")];
        var rest = string.Concat(others.Where(moves => moves.Count > 0).Select(moves => $", {Whole(moves.Count)} {moves.State}"));
        var coming = tally.NodesComing > 0 ? $", {Whole(tally.NodesComing)} on the way" : "";
        var bought = plan.Purchases.Count > 0
            ? $"{Whole(tally.NodesBought)} of {Count(plan.Purchases.Count, "node")} bought{coming}; "
            : "";
        return $"{bought}{Whole(tally.Moved)} of {Count(run.Moves.Count, "pod")} moved{rest}; "
            + $"{Whole(tally.NodesReleased)} of {Count(run.Nodes.Count, "node")} released; "
            + $"saving {Monthly(plan.AchievedSaving)} of {Monthly(plan.PromisedSaving ?? 0)} a month.";
    }
}
