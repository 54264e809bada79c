using System.Net;
using Microsoft.Extensions.Logging;
using Restow.Agent.Api;
using Restow.Contracts.Messages;
using Restow.Hosting;
using Restow.Hosting.Telemetry;

namespace Restow.Agent.Steps;

/// <summary>The steps that one plan has open here: it starts and stops them, and keeps their answers. Only one loop calls it.</summary>
internal sealed partial class OpenSteps(LiveCluster cluster, Janitor janitor, ILogger log)
{
    private readonly Dictionary<int, OpenStep> _steps = [];
    private readonly Workbench _bench = new(cluster);
    private Task _stopping = Task.CompletedTask;

    /// <summary>Woken when a step has news.</summary>
    public Wakeup News { get; } = new();

    public bool IsAtWork => !_stopping.IsCompleted || _steps.Values.Any(open => open.Work is { IsCompleted: false });

    public bool AreAllAnswered => _steps.Values.All(open => open.Answer?.Status is StepStatus.Done or StepStatus.Failed);

    /// <summary>The commands that have neither an answer nor anyone at work on them.</summary>
    public IEnumerable<StepCommand> Unstarted => _steps.Values.Where(open => open.Work is null).Select(open => open.Step.Command);

    /// <summary>Stops what is no longer wanted. What is wanted again is reported again, or tried again if it was blocked.</summary>
    public void Adopt(Orders orders)
    {
        var wanted = orders.Batch.Steps.Select(command => command.Step).ToHashSet();
        foreach (var open in _steps.Values.Where(open => !wanted.Contains(open.Number)).ToList())
        {
            Stop(open);
        }

        foreach (var command in orders.Batch.Steps)
        {
            var known = _steps.GetValueOrDefault(command.Step);

            // Batches come far more often than the executor means to ask again.
            var isAskedAgain = known is not null && (!orders.IsBatch || cluster.Now - known.ReportedAt > cluster.Poll / 3);
            if (known is null || (isAskedAgain && known.Answer?.Status == StepStatus.Blocked))
            {
                _steps[command.Step] = Open(command, orders.IsBatch);
            }
            else
            {
                known.Step.Command = command;
                known.HasNews |= isAskedAgain;
            }
        }
    }

    /// <param name="objection">Why the plan may begin no change here, if it may not.</param>
    /// <param name="isActive">The plan holds this cluster: it has cordoned here, and has not been abandoned.</param>
    public void Start(string? objection, bool isActive, CancellationToken leaseHeld)
    {
        foreach (var open in _steps.Values.Where(open => open.Work is null))
        {
            if (objection is not null && open.Step.Command.Kind.StartsWork())
            {
                Answer(open, open.Step.Describe(StepStatus.Failed, objection));
                continue;
            }

            // A step that it takes the place of may have a write on its way.
            var earlier = _stopping;
            open.Interrupt = CancellationTokenSource.CreateLinkedTokenSource(leaseHeld);
            open.Work = Task.Run(() => RunAsync(open, earlier, isActive), CancellationToken.None);
            open.Work.ContinueWith(_ => News.Wake(), TaskScheduler.Default);
        }
    }

    /// <summary>Answers each step that has not started, because the agent cannot get to work.</summary>
    public void Refuse(Func<Step, StepReport> answer)
    {
        foreach (var open in _steps.Values.Where(open => open.Work is null))
        {
            Answer(open, answer(open.Step));
        }
    }

    /// <summary>Stops the steps with no answer, so that the next orders start them anew.</summary>
    public Task ForgetAsync(Func<StepKind, bool> which)
    {
        foreach (var open in _steps.Values.Where(open => open.Answer is null && which(open.Step.Command.Kind)).ToList())
        {
            Stop(open);
        }

        return _stopping;
    }

    /// <summary>No step may outlast the Lease.</summary>
    public Task ForgetRunningAsync()
    {
        foreach (var open in _steps.Values.Where(open => open.Work is { IsCompleted: false }).ToList())
        {
            Stop(open);
        }

        return _stopping;
    }

    /// <param name="withAnswers">False leaves the final answers for later.</param>
    public List<StepReport> TakeReports(bool withAnswers)
    {
        List<StepReport> reports = [];
        foreach (var open in _steps.Values.Where(open => open.HasNews && open.Work is not null && (withAnswers || open.Answer is null)))
        {
            (open.HasNews, open.ReportedAt) = (false, cluster.Now);
            reports.Add(open.Answer ?? open.Step.Describe(StepStatus.Working, open.Step.Obstacle));
        }

        return reports;
    }

    public StepReport AnswerTo(Exception error, Step step)
    {
        if (error is ClusterException { Status: HttpStatusCode.Forbidden or HttpStatusCode.NotFound })
        {
            return Unable(step, error.Message);
        }

        var expected = error is ClusterException or OperationCanceledException;
        var reason = error is OperationCanceledException ? "The agent could not renew its Lease." : error.Message;
        LogBlocked(log, expected ? null : error, step.Plan, step.Command.Kind, reason);
        return step.Describe(StepStatus.Blocked, reason);
    }

    /// <summary>An agent that may not write refuses new work. It has nothing to clean up, unless it lost the right in mid-plan.</summary>
    public StepReport Unable(Step step, string reason) =>
        step.Command.Kind.StartsWork() || step.Command.Kind == StepKind.Release ? step.Describe(StepStatus.Failed, reason)
        : step.Command.Kind.OnlyGoesForward() || janitor.MayHaveMarksOf(step.Plan) ? step.Describe(StepStatus.Blocked, reason)
        : step.Result();

    private static void Answer(OpenStep open, StepReport report)
    {
        open.Answer = report;
        open.HasNews = true;
        open.Work ??= Task.CompletedTask;
    }

    [LoggerMessage(LogLevel.Information, "Plan {Plan}, step {Number}: {Kind}.")]
    private static partial void LogStep(ILogger log, Guid plan, int number, StepKind kind);

    [LoggerMessage(LogLevel.Warning, "Plan {Plan} cannot {Kind} for now: {Reason}")]
    private static partial void LogBlocked(ILogger log, Exception? fault, Guid plan, StepKind kind, string reason);

    private OpenStep Open(StepCommand command, bool isInBatch)
    {
        var open = new OpenStep(new Step(command, cluster, _bench) { IsInBatch = isInBatch }) { ReportedAt = cluster.Now };
        open.Step.OnProgress = () =>
        {
            open.HasNews = true;
            News.Wake();
        };
        return open;
    }

    private void Stop(OpenStep open)
    {
        _steps.Remove(open.Number);
        open.IsStopped = true;
        if (open.Work is { IsCompleted: false } work)
        {
            _stopping = Task.WhenAll(_stopping, open.Interrupt!.CancelAsync(), work);
            _stopping.ContinueWith(_ => News.Wake(), TaskScheduler.Default);
        }
        else
        {
            open.Interrupt?.Dispose();
        }
    }

    private async Task RunAsync(OpenStep open, Task earlier, bool isActive)
    {
        var step = open.Step;
        using var span = PlanTrace.Start(step.Plan, $"{step.Command.Kind}")?.SetTag("restow.cluster", cluster.Name);

        // Surges go in the order in which they were asked for, which is node by node, and after all that finishes a move.
        RequestGate.Rank.Value = step.Command.Kind == StepKind.Surge ? open.Number : 0;
        try
        {
            await earlier;
            LogStep(log, step.Plan, open.Number, step.Command.Kind);
            await StepWork.RunAsync(step, isActive, open.Interrupt!.Token);
            open.Answer = step.Result();
        }
        catch (Exception error)
        {
            open.Answer = open.IsStopped ? null : AnswerTo(error, step);
        }

        open.HasNews = true;
    }

    private sealed class OpenStep(Step step)
    {
        public volatile bool HasNews;
        public volatile bool IsStopped;
        public volatile StepReport? Answer;

        public Step Step => step;

        public int Number => step.Command.Step;

        /// <summary>Null until it is started or refused.</summary>
        public Task? Work { get; set; }

        public CancellationTokenSource? Interrupt { get; set; }

        public DateTimeOffset ReportedAt { get; set; }
    }
}
