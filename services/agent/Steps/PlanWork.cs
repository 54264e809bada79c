using Restow.Agent.Leases;
using Restow.Agent.Nodes;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;

namespace Restow.Agent.Steps;

/// <summary>Follows one plan's orders. It holds the Lease for as long as any step is at work, and reports as they go.</summary>
internal sealed class PlanWork(LiveCluster cluster, ClusterLease lease, Janitor janitor, OpenSteps steps, IMessageSender sender)
{
    private Orders? _orders;

    public required Guid Plan { get; init; }

    /// <summary>Takes the plan's latest orders out of the inbox, if it has any.</summary>
    public required Func<Orders?> NextOrders { get; init; }

    /// <summary>One report serves for the steps that end meanwhile. Each draws a batch of all open steps, so a large one waits longer.</summary>
    private TimeSpan ReportDelay => cluster.Poll / 60 * (1 + (_orders!.Batch.Steps.Count / 40.0));

    private Shields Shields => new(cluster, Plan);

    public void Wake() => steps.News.Wake();

    /// <summary>Returns once no step is at work.</summary>
    public async Task RunAsync(CancellationToken stopping)
    {
        if (!TakeOrders())
        {
            return;
        }

        try
        {
            if (!cluster.Settings.AllowMoves)
            {
                steps.Refuse(step => steps.Unable(step, "Moves are switched off for this cluster's agent."));
            }
            else if (steps.Unstarted.Any() || UnusedShields().Count > 0)
            {
                await WorkUnderLeaseAsync(stopping);
            }
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            if (Wants(StepKind.Finish))
            {
                // The plan has not left the cluster until the Lease says so.
                steps.Adopt(_orders! with { Batch = _orders.Batch with { Steps = [] } });
                steps.Adopt(_orders);
            }

            steps.Refuse(step => steps.AnswerTo(error, step));
        }

        // The Lease has been given back by now, so the next step finds it free, whichever replica gets that.
        await SendAsync(steps.TakeReports(withAnswers: true), stopping);
    }

    /// <summary>False if there are none, or they are late.</summary>
    private bool TakeOrders()
    {
        if (NextOrders() is not { } orders || orders.Sequence < _orders?.Sequence)
        {
            return false;
        }

        _orders = orders;
        steps.Adopt(orders);
        return true;
    }

    private List<string> UnusedShields() => _orders!.IsBatch ? [.. Shields.Raised().Except(_orders.Batch.Targets)] : [];

    /// <summary>Does nothing if the orders are late, or another replica is at work. The executor asks again if it still wants an answer.</summary>
    private async Task WorkUnderLeaseAsync(CancellationToken stopping)
    {
        var seen = await lease.ReadAsync(stopping);
        if (seen.Journal.Find(Plan)?.Step > _orders!.Sequence)
        {
            return;
        }

        var objection = Objection(seen.Journal);
        if (objection is not null && steps.Unstarted.All(command => command.Kind.StartsWork()) && steps.Unstarted.Any())
        {
            steps.Refuse(step => step.Describe(StepStatus.Failed, objection));
            return;
        }

        if (await lease.TryTakeAsync(seen, Noted(seen.Journal, objection), stopping) is not { } hold)
        {
            return;
        }

        await using (hold)
        {
            try
            {
                await BeginAsync(hold, objection);
                await AttendAsync(hold, stopping);
            }
            finally
            {
                await steps.ForgetRunningAsync();
            }
        }
    }

    private bool Wants(StepKind kind) => _orders!.Batch.Steps.Any(command => command.Kind == kind);

    private string? Objection(Journal journal) =>
        journal.Active == Plan ? null
        : !Wants(StepKind.Cordon) ? "The agent heard nothing of this plan for too long, and has undone it."
        : journal.Active is { } other && cluster.Now - journal.HeardAt < cluster.Settings.AbandonAfter ? $"Another plan, {other}, is running on this cluster."
        : null;

    private Journal Noted(Journal journal, string? objection)
    {
        var noted = journal.With(new PlanEntry(Plan, _orders!.Sequence, Ended: Wants(StepKind.Finish)));
        return objection is null ? noted with { Active = Plan, HeardAt = cluster.Now } : noted;
    }

    private async Task BeginAsync(LeaseHold hold, string? objection)
    {
        steps.Start(objection, isActive: hold.Journal.Active == Plan, hold.Token);

        // No later orders are taken meanwhile, so none of these nodes can become a target again under it.
        await Shields.TryLowerAsync(UnusedShields(), hold.Token);
    }

    private async Task AttendAsync(LeaseHold hold, CancellationToken stopping)
    {
        var sending = Task.CompletedTask;
        while (steps.IsAtWork)
        {
            await steps.News.RestAsync(cluster.Poll / 6, cluster.Time, stopping);

            await Task.Delay(steps.IsAtWork ? ReportDelay : TimeSpan.Zero, cluster.Time, stopping);
            hold.Journal = janitor.WithLatestWord(hold.Journal);
            if (janitor.IsAbandoned(Plan, hold.Journal))
            {
                await steps.ForgetAsync(kind => kind.StartsWork());
            }
            else if (TakeOrders())
            {
                await FollowAsync(hold);
            }

            // A broker that is down must not hold up or break the steps. What is lost is reported when it is asked for again.
            if (sending.IsCompleted && steps.IsAtWork)
            {
                sending = SendAsync(steps.TakeReports(withAnswers: _orders!.IsBatch), CancellationToken.None);
            }
        }

        if (Wants(StepKind.Finish) && steps.AreAllAnswered)
        {
            hold.Journal = hold.Journal.Without(Plan);
        }
    }

    private async Task FollowAsync(LeaseHold hold)
    {
        var objection = Objection(hold.Journal);
        if (hold.Journal.Find(Plan)?.Step != _orders!.Sequence)
        {
            // Stored before any step acts on them, so that an agent which starts after a crash ignores all earlier orders.
            await hold.StoreAsync(Noted(hold.Journal, objection));
        }

        await BeginAsync(hold, objection);
    }

    private async Task SendAsync(List<StepReport> reports, CancellationToken cancellation)
    {
        if (reports.Count > 0)
        {
            object message = _orders!.IsBatch ? new StepBatchReport(Plan, cluster.Name, reports) : reports[0];
            await sender.SendAsync(Queues.Executor, message, cancellation);
        }
    }
}
