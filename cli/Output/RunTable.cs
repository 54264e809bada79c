using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;

namespace Restow.Cli.Output;

/// <summary>What a run has done so far: its counts, its saving against the promise, and what went otherwise than planned.</summary>
internal static class RunTable
{
    private const int RepairsShown = 10;

    public static void Write(PlanResource plan, RunProgress run, Report report)
    {
        var tally = new RunTally(plan, run);
        report.Columns(null, Rows(plan, run, tally));
        foreach (var restart in run.Moves.Where(move => move is { State: MoveState.Moved, LandedOn: not null }))
        {
            report.Bullet($"{Name(restart)} was restarted, and the scheduler chose {restart.Move.To.Cluster}/{restart.LandedOn}.");
        }

        foreach (var repaired in tally.Repaired.Take(RepairsShown))
        {
            report.Bullet($"The move of {Name(repaired)} was repaired: {repaired.Repair}");
        }

        if (tally.Repaired.Count > RepairsShown)
        {
            report.Bullet($"{Count(tally.Repaired.Count - RepairsShown, "repair")} not shown; -o json lists all");
        }

        foreach (var setback in tally.Setbacks())
        {
            report.Bullet(setback);
        }
    }

    private static string Name(MoveProgress move) => $"{move.Move.Namespace}/{move.Move.Pod}";

    private static IEnumerable<string[]> Rows(PlanResource plan, RunProgress run, RunTally tally)
    {
        var byKind = run.Moves.ToLookup(move => move.Move.Kind);
        string Done(MoveKind kind) => $"{byKind[kind].Count(move => move.State == MoveState.Moved)} of {byKind[kind].Count()}";

        var time = run.EndedAt - run.StartedAt is { } span ? $", in {(int)span.TotalSeconds} s" : "";
        yield return ["Pods moved", Done(MoveKind.Surge) + time];
        if (byKind.Contains(MoveKind.Restart))
        {
            yield return ["Pods restarted", Done(MoveKind.Restart)];
        }

        (string Name, int Count)[] others =
            [("Moves failed", tally.Failed.Count), ("Moves dropped", tally.Dropped), ("Moves repaired", tally.Repaired.Count)];
        foreach (var (name, count) in others.Where(row => row.Count > 0))
        {
            yield return [name, Whole(count)];
        }

        var rest = Math.Round(plan.RealisedSaving, 9) < plan.AchievedSaving
            ? "; the rest follows as the released nodes leave their clusters"
            : "";
        if (plan.Purchases.Count > 0)
        {
            yield return ["Nodes bought", $"{tally.NodesBought} of {plan.Purchases.Count}"];
        }

        yield return ["Nodes released", $"{tally.NodesReleased} of {run.Nodes.Count}"];
        yield return ["Saving achieved", tally.Saving];
        yield return ["Saved so far", $"{Monthly(plan.RealisedSaving)} a month{rest}"];
    }
}
