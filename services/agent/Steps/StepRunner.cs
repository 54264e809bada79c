using Microsoft.Extensions.Logging;
using Restow.Agent.Leases;
using Restow.Contracts.Messages;
using Restow.Hosting;
using Restow.Hosting.Bus;

namespace Restow.Agent.Steps;

/// <summary>All that a plan wants of this cluster now. A lone command is a batch of one, and is answered by itself.</summary>
internal sealed record Orders(StepBatch Batch, bool IsBatch)
{
    public Guid Plan => Batch.PlanId;

    public int Sequence => Batch.Sequence;
}

/// <summary>Works for one plan at a time, and runs the janitor when there is none. Orders may come twice, late or out of order.</summary>
internal sealed class StepRunner(LiveCluster cluster, ClusterLease lease, Janitor janitor, IMessageSender sender, ILogger log)
    : PeriodicWorker(cluster.Poll, cluster.Time, log)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<Guid, Orders> _inbox = [];
    private CancellationTokenSource? _tidying;
    private DateTimeOffset _tidiedAt;
    private PlanWork? _work;

    public void Take(KeepAlive message) => janitor.Heard(message.PlanId);

    public void Take(StepCommand command) => Take(new Orders(new StepBatch(command.PlanId, command.Step, [command]), IsBatch: false));

    public void Take(StepBatch batch) => Take(new Orders(batch, IsBatch: true));

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        using var interrupt = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        PlanWork? work = null;
        lock (_lock)
        {
            if (_inbox.Count == 0)
            {
                (_tidying, _tidiedAt) = (interrupt, cluster.Now);
            }
            else
            {
                work = WorkFor(_inbox.Keys.First());
            }
        }

        try
        {
            await (work?.RunAsync(stopping) ?? janitor.TidyAsync(interrupt.Token));
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            // Whatever interrupted it is in the inbox, or is the janitor's to clean up.
        }
        finally
        {
            lock (_lock)
            {
                _tidying = null;

                // Batches keep coming in a pause too. The janitor must get its turn between them, to note that on the Lease.
                if (_inbox.Count > 0 || (work is not null && cluster.Now - _tidiedAt > cluster.Poll))
                {
                    Wake();
                }
            }
        }
    }

    private void Take(Orders orders)
    {
        janitor.Heard(orders.Plan);
        lock (_lock)
        {
            if (!_inbox.TryGetValue(orders.Plan, out var waiting) || waiting.Sequence <= orders.Sequence)
            {
                _inbox[orders.Plan] = orders;
            }

            _ = _tidying?.CancelAsync();
            _work?.Wake();
        }

        Wake();
    }

    // The last plan's work is kept, so that a repeated command gets the same answer.
    private PlanWork WorkFor(Guid plan)
    {
        if (_work?.Plan != plan)
        {
            var steps = new OpenSteps(cluster, janitor, Log);
            _work = new PlanWork(cluster, lease, janitor, steps, sender) { Plan = plan, NextOrders = () => Next(plan) };
        }

        return _work;
    }

    private Orders? Next(Guid plan)
    {
        lock (_lock)
        {
            return _inbox.Remove(plan, out var orders) ? orders : null;
        }
    }
}
