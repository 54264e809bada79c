using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Hosting;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Policies;

/// <summary>Gives a new installation one policy, which proposes every hour and never acts.</summary>
internal sealed class DefaultPolicy(Database database, PlannerSettings settings) : IHostedService
{
    private static readonly Policy Hourly = new()
    {
        Name = "default",
        Triggers = new() { Schedule = "0 * * * *" },
        Planning = new() { Spare = SpareRoom.Node },
        Limits = new() { MinNodeAge = "15m" },
    };

    public Task StartAsync(CancellationToken cancellationToken) => database.WriteAsync(async change =>
    {
        if (settings.DefaultPolicy && !await change.Db.PolicyVersions.AnyAsync(cancellationToken))
        {
            await PolicyBook.SaveAsync(change, Hourly, AuditEntry.SystemActor, cancellationToken);
        }
    }, cancellationToken);

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
