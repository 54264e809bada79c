using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Restow.Cli.Embedded;
using Restow.Contracts.Api;
using Restow.Executor;
using Restow.Planner;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Store;
using Restow.Testing;

namespace Restow.Platform.Tests.Processes;

public sealed class ReplicaTests
{
    [Fact]
    public async Task Two_of_every_service_on_one_broker_and_database_do_nothing_twice()
    {
        var cancellation = TestPlatform.Cancellation;
        using var folder = new TempFolder();
        await using var fleet = await SimulatedFleet.StartAsync(Fleets.TwoClusters(), cancellation: cancellation);
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        var options = new PlatformOptions(folder["first"], [.. fleet.Clusters.Select(cluster => TestPlatform.QuickAgent(cluster.Name, folder["kubeconfig"]))])
        {
            Database = await TestServers.NewDatabaseAsync(),
            Broker = $"{await TestServers.NewVirtualHostAsync()}",
            Planner = new PlannerSettings { Heartbeat = TimeSpan.FromMilliseconds(600) },
            Executor = new ExecutorSettings { Settle = TimeSpan.FromSeconds(1), AskInterval = TimeSpan.FromMilliseconds(300) },
        };
        await using var first = await EmbeddedPlatform.StartAsync(options, cancellation);
        await using var second = await EmbeddedPlatform.StartAsync(options with { DataFolder = folder["second"] }, cancellation);

        var plan = await first.Plans.RequestAsync(new(), "asker", cancellation);
        await Eventually.HoldsAsync(async () => (await second.Plans.ActAsync(plan.Id, PlanAction.Approve, "approver", null, cancellation))!.Taken);
        await Eventually.HoldsAsync(async () => (plan = (await first.Plans.FindAsync(plan.Id, cancellation))!).Run?.EndedAt is not null);

        Assert.Equal(PlanState.Succeeded, plan.State);
        await fleet.AssertCleanAsync("eu/dear", "us/dear");
        Assert.Equal(3, fleet.PodsCreated().Count());
        Assert.All(fleet.ReplicaTotals().Values, total => Assert.Equal(1, total));
        var audit = await first.Services.GetRequiredService<Database>().ReadAsync(db => db.Audit.Where(entry => entry.PlanId == plan.Id).ToListAsync(cancellation));
        Assert.Distinct(audit.Where(entry => entry.Action != "request.refused").Select(entry => (entry.Action, entry.Cluster, entry.Subject)));
    }
}
