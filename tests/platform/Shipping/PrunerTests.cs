using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Restow.Contracts.Api;
using Restow.Planner;
using Restow.Planner.Plans;
using Restow.Planner.Pruning;
using Restow.Platform.Tests.Support;
using Restow.Store.Outbox;

namespace Restow.Platform.Tests.Shipping;

public sealed class PrunerTests
{
    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task Old_plans_go_and_what_an_auditor_asks_for_stays(Backend backend)
    {
        var cancellation = TestPlatform.Cancellation;
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { Backend = backend, ServesApi = true });
        using var admin = platform.Client();
        var rejected = await platform.ActAsync(await platform.ProposeAsync(), PlanAction.Reject);
        var ran = await platform.RunAsync();
        await platform.Database.WriteAsync(change => change.Db.Outbox.AddAsync(new OutboxMessage { Queue = "q", Type = "t", Body = "", CreatedAt = change.Now, SetAsideBecause = "unknown" }).AsTask(), cancellation);
        async Task<string[]> AnswersAsync() => [$"{(await admin.GetAsync("audit")).Body}", $"{(await admin.GetAsync("compliance/moves")).Body}", $"{(await admin.GetAsync("compliance/savings")).Body}"];
        async Task PruneAfterAsync(int days)
        {
            using var pruner = new Pruner(platform.Database, new PlannerSettings(), new FakeTimeProvider(DateTimeOffset.UtcNow.AddDays(days)), NullLogger<Pruner>.Instance);
            await pruner.PruneAsync(cancellation);
        }

        var before = await AnswersAsync();
        await PruneAfterAsync(89);
        Assert.NotNull((await platform.Services.Plans.FindAsync(rejected.Id, cancellation))?.Plan);
        await PruneAfterAsync(91);

        Assert.Null(await platform.Services.Plans.FindAsync(rejected.Id, cancellation));
        Assert.True(await platform.Services.Plans.FindAsync(ran.Id, cancellation) is { State: PlanState.Succeeded, Plan: null, Run: null, Releases.Count: 2 });
        Assert.Equal(0, await platform.Database.ReadAsync(async db => await db.Runs.CountAsync(cancellation) + await db.Outbox.CountAsync(row => row.Queue == "q", cancellation)));
        Assert.Equal(before, await AnswersAsync());
    }
}
