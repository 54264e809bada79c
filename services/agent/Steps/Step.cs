using System.Collections.Concurrent;
using Restow.Contracts.Messages;

namespace Restow.Agent.Steps;

/// <summary>One command being carried out, and what has come of it so far.</summary>
internal sealed class Step(StepCommand command, LiveCluster cluster, Workbench bench)
{
    private readonly ConcurrentDictionary<int, MoveReport> _moves = [];
    private readonly ConcurrentQueue<NodeReport> _nodes = [];
    private readonly ConcurrentQueue<PurchaseReport> _purchases = [];
    private volatile StepCommand _command = command;
    private string? _failure;

    /// <summary>As it was last repeated, which renews <see cref="StepCommand.ReleaseUntil"/>.</summary>
    public StepCommand Command
    {
        get => _command;
        set => _command = value;
    }

    public LiveCluster Cluster => cluster;

    public Workbench Bench => bench;

    public Guid Plan => _command.PlanId;

    /// <summary>It came in a <see cref="StepBatch"/>, so other steps run beside it and it answers for its own moves alone.</summary>
    public bool IsInBatch { get; init; }

    /// <summary>Called whenever it has something new to report.</summary>
    public Action? OnProgress { get; set; }

    /// <summary>What the step is waiting for, if a person could do something about it.</summary>
    public string? Obstacle { get; set; }

    public void Report(MoveOrder order, MoveOutcome outcome, string? reason = null, Successor? successor = null) =>
        Report(new MoveReport(order.Id, outcome, reason, successor));

    public void Report(NodeReport node)
    {
        _nodes.Enqueue(node);
        OnProgress?.Invoke();
    }

    public void Report(PurchaseReport purchase) => _purchases.Enqueue(purchase);

    /// <summary>The move does not take place, though nothing has failed.</summary>
    public void Stay(MoveOrder order, string reason, Setback setback = Setback.Passing) =>
        Report(new MoveReport(order.Id, MoveOutcome.Stayed, reason) { Setback = setback });

    /// <summary>An executor that sends no batches knows no failure but that of the whole plan.</summary>
    public void Fail(MoveOrder order, string reason)
    {
        if (IsInBatch)
        {
            Report(order, MoveOutcome.Failed, reason);
        }
        else
        {
            Fail(reason);
        }
    }

    /// <summary>Ends the plan as failed once the step is over. The first reason stands.</summary>
    public void Fail(string reason) => Interlocked.CompareExchange(ref _failure, reason, null);

    public StepReport Result() => Describe(_failure is null ? StepStatus.Done : StepStatus.Failed, _failure);

    /// <summary>An unfinished step reports only what no repeat of it can contradict.</summary>
    public StepReport Describe(StepStatus status, string? reason = null)
    {
        var final = status is StepStatus.Done or StepStatus.Failed;
        return new StepReport(Plan, _command.Step, cluster.Name, status)
        {
            Reason = reason,
            Moves = [.. _moves.Values.Where(move => final || IsProgress(move.Outcome)).OrderBy(move => move.Id)],
            Nodes = [.. _nodes.Where(node => final || node.Outcome is NodeOutcome.Cordoned)],
            Purchases = final ? [.. _purchases] : [],
        };
    }

    private static bool IsProgress(MoveOutcome outcome) =>
        outcome is MoveOutcome.Started or MoveOutcome.Ready or MoveOutcome.Moved or MoveOutcome.Arrived or MoveOutcome.Evicted;

    // A failure stands, whatever the step goes on to say of the move.
    private void Report(MoveReport report)
    {
        _moves.AddOrUpdate(report.Id, report, (_, earlier) => earlier.Outcome == MoveOutcome.Failed ? earlier : report);
        OnProgress?.Invoke();
    }
}
