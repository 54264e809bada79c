using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Hosting.Bus;

namespace Restow.Executor.Runs;

/// <summary>Tells agents of their open steps: when those change, and again each time that the run is due.</summary>
internal static class Dispatch
{
    public static void Send(RunState run, bool isDue)
    {
        var steps = run.OpenSteps.ToLookup(step => step.Cluster);
        foreach (var name in run.Data.Clusters.Keys)
        {
            var hasChanged = run.ChangedClusters.Contains(name);
            if ((hasChanged || isDue) && MessageFor(run, name, [.. steps[name]], hasChanged) is { } message)
            {
                run.Effects.Messages.Add((Queues.Agent(name), message));
            }
        }
    }

    private static object? MessageFor(RunState run, string name, List<OpenStep> steps, bool hasChanged)
    {
        var (plan, cluster) = (run.Context.PlanId, run.Data.Clusters[name]);

        // Every agent knows a lone Finish, so a plan can end even if its agent has been rolled back.
        if (run.Data.OneStepAtATime || cluster.Find(StepKind.Finish) is not null)
        {
            return steps is [.., var only] ? CommandOf(run, only) : hasChanged ? null : new KeepAlive(plan);
        }

        if (hasChanged || cluster.Sequence == 0)
        {
            cluster.Sequence = run.Data.NextStep();
        }

        var targets = run.Data.Cohorts.SelectMany(cohort => cohort.Moves).Select(id => run.Ledger.Moves[id].Move)
            .Where(move => move.Kind == MoveKind.Surge && move.To.Cluster == name)
            .Select(move => move.To.Node);
        return new StepBatch(plan, cluster.Sequence, steps.ConvertAll(step => CommandOf(run, step))) { Targets = [.. targets.Distinct()] };
    }

    private static StepCommand CommandOf(RunState run, OpenStep step)
    {
        var (command, settings) = (step.Command, run.Context.Settings);
        var restart = command.Kind is StepKind.Evict or StepKind.Await ? run.Data.Cohorts.Find(cohort => cohort.Open.Contains(step))!.Restart : null;
        var validUntil = run.Context.Now + settings.ConfirmedFor + settings.AskInterval;
        return command with
        {
            Moves = [.. step.Moves.Select(id => new MoveOrder(id, run.Ledger.Moves[id].Move, run.Ledger.Moves[id].Replacement ?? "") { Restart = restart })],
            ReleaseUntil = command.Kind is StepKind.Release or StepKind.Finish ? validUntil : null,
            OrderUntil = command.Kind == StepKind.Provision && run.Context.MayStart && !run.IsWindingDown ? validUntil : null,
        };
    }
}
