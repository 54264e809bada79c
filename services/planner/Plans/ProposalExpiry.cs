using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Hosting;
using Restow.Store;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

internal sealed class ProposalExpiry(Database database, PlannerSettings settings, TimeProvider time, ILogger<ProposalExpiry> log) : PeriodicWorker(settings.CheckInterval, time, log)
{
    protected override async Task WorkAsync(CancellationToken stopping)
    {
        var now = Time.GetUtcNow();
        IQueryable<PlanRecord> Due(RestowDb db) => Proposals.Open(db).Where(plan => plan.ExpiresAt <= now);

        if (await database.ReadAsync(db => Due(db).AnyAsync(stopping)))
        {
            await database.WriteAsync(async change => (await Due(change.Db).ToListAsync(stopping)).ForEach(plan => Proposals.ExpireIfDue(change, plan)), stopping);
        }
    }
}
