using Restow.Contracts.Messages;
using Restow.Executor.Cohorts;

namespace Restow.Executor.Runs;

/// <summary>Takes agents' reports, tells a current one from a late or repeated one, and gives up on those that never come.</summary>
internal sealed class Answers(RunState run)
{
    private readonly RunData _data = run.Data;
    private readonly DateTimeOffset _now = run.Context.Now;
    private readonly TimeSpan _timeout = run.Context.Settings.AnswerTimeout;

    private string Limit => $"{_timeout.TotalSeconds:0} s";

    public void Take(IEnumerable<StepReport> reports)
    {
        var cohorts = _data.Cohorts.SelectMany(cohort => cohort.Open, (cohort, step) => (cohort, step.Command.Step)).ToLookup(each => each.Step, each => each.cohort);
        foreach (var report in reports)
        {
            var (cohort, cluster) = (cohorts[report.Step].FirstOrDefault(), _data.Clusters.GetValueOrDefault(report.Cluster));
            var open = cohort?.Open ?? cluster?.Open;
            if (open?.Find(step => (step.Cluster, step.Command.Step) == (report.Cluster, report.Step)) is not { } step)
            {
                continue;
            }

            Note(report, step, open, cohort);
            if (cohort is null)
            {
                new NodeFlow(run, report.Cluster, cluster!).Record(step.Command, report);
                new PurchaseFlow(run).Record(step.Command, report);
            }
            else
            {
                report.Moves.IntersectBy(step.Moves, move => move.Id).ToList().ForEach(new MoveOutcomes(run, cohort).Record);
            }
        }
    }

    /// <summary>A pause in our own asking, such as a restart, says nothing about those who were asked.</summary>
    public void RestartTimeouts()
    {
        _data.Review.AskedAt = _now;
        foreach (var step in run.OpenSteps)
        {
            (step.HeardAt, step.BlockedSince) = (_now, null);
        }
    }

    /// <summary>Only a step that begins a change can be given up. The others are asked for until an admin says that the cluster is lost.</summary>
    public void GiveUpOnSilence()
    {
        if (_data.Cohorts.Count > 0 || !run.Context.MayStart || _data.Stage == RunStage.Finishing)
        {
            _data.Review.AskedAt = _now;
        }

        if (_data.Review.Open is not null && _now - _data.Review.AskedAt > _timeout)
        {
            _data.Fail($"The plan could not be checked on live state in {Limit}: the planner or one of the plan's agents is silent.");
        }

        if (run.OpenSteps.FirstOrDefault(step => step.Command.Kind.StartsWork() && _now - step.HeardAt > _timeout) is { } silent)
        {
            _data.Fail($"The agent of {silent.Cluster} made no progress in {Limit}. {silent.Obstacle}".TrimEnd());
        }
    }

    private void Note(StepReport report, OpenStep step, List<OpenStep> open, Cohort? cohort)
    {
        var obstacle = report.Reason is null ? null : $"{report.Cluster}: {report.Reason}";
        switch (report.Status)
        {
            case StepStatus.Blocked:
                step.Obstacle = obstacle;
                NoteBlocked(step, cohort, report.Reason);
                break;
            case StepStatus.Working:
                (step.HeardAt, step.Obstacle) = (_now, obstacle ?? step.Obstacle);
                break;
            case StepStatus.Failed:
                run.Close(open, other => other == step);
                _data.Fail(obstacle ?? $"{report.Cluster}: the step failed.");
                break;
            default:
                run.Close(open, other => other == step);
                break;
        }
    }

    // A webhook that is down blocks the pods of some workloads only, so that costs their moves and not the plan.
    private void NoteBlocked(OpenStep step, Cohort? cohort, string? reason)
    {
        if (cohort is null || step.Command.Kind != StepKind.Surge || _data.OneStepAtATime)
        {
            return;
        }

        step.HeardAt = _now;
        step.BlockedSince ??= _now;
        foreach (var id in _now - step.BlockedSince > _timeout ? step.Moves : [])
        {
            var move = run.Ledger.Moves[id].Move;
            new MoveOutcomes(run, cohort).Fail(id, $"The replacement of {move.Namespace}/{move.Pod} could not be started in {Limit}: {reason}");
        }
    }
}
