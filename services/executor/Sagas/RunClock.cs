using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Contracts.Messages;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Store;
using Restow.Store.Plans;

namespace Restow.Executor.Sagas;

/// <summary>Wakes each run that is due. It goes by the database, so a lost message delays a run and never stops it.</summary>
internal sealed class RunClock(Database database, IMessageSender sender, ExecutorSettings settings, TimeProvider time, ILogger<RunClock> log)
    : PeriodicWorker(settings.AskInterval / 3, time, log)
{
    protected override async Task WorkAsync(CancellationToken stopping)
    {
        var now = Time.GetUtcNow();
        var due = await database.ReadAsync(db => db.Plans
            .UnderWay()
            .Where(plan => !db.Runs.Any(run => run.CorrelationId == plan.Id && run.DueAt > now))
            .OrderBy(plan => plan.CreatedAt)
            .Select(plan => plan.Id)
            .ToListAsync(stopping));
        foreach (var planId in due)
        {
            await sender.SendAsync(Queues.Executor, new RunDue(planId), stopping);
        }
    }
}
