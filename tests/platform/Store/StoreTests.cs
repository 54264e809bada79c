using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;
using Npgsql;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Platform.Tests.Support;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Outbox;
using Restow.Store.Providers;
using Restow.Testing;

namespace Restow.Platform.Tests.Store;

public sealed class StoreTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<Database> _opened = [];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task The_migrations_give_the_current_model(Backend backend)
    {
        var database = await OpenAsync(await ProviderAsync(backend));

        Assert.False(await database.ReadAsync(db => Task.FromResult(db.Database.HasPendingModelChanges())));
    }

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task A_change_that_fails_leaves_no_audit_entry_and_no_message(Backend backend)
    {
        var database = await OpenAsync(await ProviderAsync(backend));

        await Assert.ThrowsAsync<InvalidOperationException>(() => database.WriteAsync(async change =>
        {
            change.Audit(new AuditEntry("someone", "tried"));
            change.Send(Queues.Executor, new RunDue(Guid.Empty));
            await change.Db.SaveChangesAsync(Cancellation);
            throw new InvalidOperationException();
        }, Cancellation));

        Assert.Equal(0, await database.ReadAsync(async db => await db.Audit.CountAsync(Cancellation) + await db.Outbox.CountAsync(Cancellation)));
    }

    [Fact]
    public async Task Replicas_that_start_and_write_together_make_one_unbroken_chain()
    {
        var provider = await ProviderAsync(Backend.Distributed);
        var replicas = await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => OpenAsync(provider)));

        await Task.WhenAll(replicas.SelectMany(replica => Enumerable.Range(0, 10).Select(_ => AuditAsync(replica, "with a NUL \0 and half a pair \ud800"))));

        var chain = await replicas[0].ReadAsync(db => AuditChain.VerifyAsync(db, Cancellation));
        Assert.Equal((true, 30), (chain.Intact, chain.Entries));
    }

    [Theory]
    [InlineData("UPDATE audit SET actor = 'another' WHERE sequence = 2", 2L)]
    [InlineData("DELETE FROM audit WHERE sequence = 2", 2L)]
    [InlineData("UPDATE audit SET sequence = -sequence WHERE sequence > 1; UPDATE audit SET sequence = sequence + 5 WHERE sequence < 0", 2L)]
    [InlineData("DELETE FROM audit WHERE sequence = 3", null)]
    public async Task Verifying_finds_an_edit_a_removal_a_swap_and_with_an_earlier_head_a_cut(string tampering, long? brokenAt)
    {
        var database = await OpenAsync(await ProviderAsync(Backend.Embedded));
        await Task.WhenAll(Enumerable.Range(0, 3).Select(index => AuditAsync(database, $"{index}")));
        var head = (await database.ReadAsync(db => AuditChain.VerifyAsync(db, Cancellation))).Head;
        Assert.True((await database.ReadAsync(db => AuditChain.VerifyAsync(db, head, Cancellation))).Intact);

        await database.ReadAsync(db => db.Database.ExecuteSqlRawAsync(tampering, Cancellation));

        var chain = await database.ReadAsync(db => AuditChain.VerifyAsync(db, head, Cancellation));
        Assert.Equal((false, brokenAt), (chain.Intact, chain.BrokenAt));
        Assert.Equal(brokenAt is null, (await database.ReadAsync(db => AuditChain.VerifyAsync(db, Cancellation))).Intact);
    }

    [Fact]
    public async Task PostgreSQL_refuses_to_change_or_remove_an_audit_entry()
    {
        var database = await OpenAsync(await ProviderAsync(Backend.Distributed));
        await AuditAsync(database, "");

        foreach (var tampering in (string[])["UPDATE audit SET actor = 'another'", "DELETE FROM audit", "TRUNCATE audit"])
        {
            var refusal = await Assert.ThrowsAsync<PostgresException>(() => database.ReadAsync(db => db.Database.ExecuteSqlRawAsync(tampering, Cancellation)));
            Assert.Contains("append-only", refusal.Message);
        }
    }

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task A_query_by_time_finds_every_entry_though_the_writers_clocks_disagree(Backend backend)
    {
        var (start, provider) = (new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero), await ProviderAsync(backend));
        var database = await OpenAsync(provider);
        int[] minutes = [0, 100, 130, 110, 90, 200, 310, 290, 320, 500];
        foreach (var minute in minutes)
        {
            using var writer = new Database(provider, new FakeTimeProvider(start.AddMinutes(minute)));
            await AuditAsync(writer, $"{minute}");
        }

        foreach (var (from, to) in new (int?, int?)[] { (105, 300), (90, 91), (null, 110), (310, null), (400, 450), (501, null) })
        {
            var query = new AuditQuery { From = start + (from * TimeSpan.FromMinutes(1)), To = start + (to * TimeSpan.FromMinutes(1)) };
            var found = await query.PagesAsync(database, size: 2, Cancellation).SelectMany(page => page).Select(entry => entry.Detail).ToListAsync(Cancellation);
            Assert.Equal(minutes.Where(minute => !(minute < from || minute >= to)).Select(minute => $"{minute}"), found);
        }
    }

    [Fact]
    public async Task The_relay_sends_again_after_an_outage_and_sets_aside_a_row_that_it_cannot_read()
    {
        var database = await OpenAsync(await ProviderAsync(Backend.Embedded));
        var (broker, message) = (new BrokerThatFailsOnce(), new RunDue(Guid.NewGuid()));
        await database.WriteAsync(change =>
        {
            change.Db.Outbox.Add(new OutboxMessage { Queue = Queues.Executor, Type = "No.Such.Message", Body = "{}" });
            change.Send(Queues.Executor, message);
            return Task.CompletedTask;
        }, Cancellation);

        using var relay = new OutboxRelay(database, broker, TimeProvider.System, NullLogger<OutboxRelay>.Instance);
        await relay.StartAsync(Cancellation);
        await Eventually.HoldsAsync(() => database.ReadAsync(async db => await db.Outbox.CountAsync(Cancellation) == 1));
        await relay.StopAsync(Cancellation);

        Assert.Equal([message, message], broker.Tried);
        Assert.Contains("No.Such.Message", (await database.ReadAsync(db => db.Outbox.SingleAsync(Cancellation))).SetAsideBecause);
    }

    public void Dispose()
    {
        _opened.ForEach(database => database.Dispose());
        _folder.Dispose();
    }

    private static Task AuditAsync(Database database, string detail) => database.AuditAsync(new AuditEntry("someone", "did") { Detail = detail });

    private async Task<Func<RestowDb>> ProviderAsync(Backend backend)
    {
        var postgres = backend == Backend.Distributed ? await TestServers.NewDatabaseAsync() : null;
        return () => postgres is null ? new SqliteDb(_folder["restow.db"]) : new PostgresDb(postgres);
    }

    private async Task<Database> OpenAsync(Func<RestowDb> provider)
    {
        var database = new Database(provider, TimeProvider.System);
        _opened.Add(database);
        await database.MigrateAsync(Cancellation);
        return database;
    }

    private sealed class BrokerThatFailsOnce : IMessageSender
    {
        public ConcurrentQueue<object> Tried { get; } = [];

        public Task SendAsync(string queue, object message, CancellationToken cancellation)
        {
            Tried.Enqueue(message);
            return Tried.Count == 1 ? Task.FromException(new TimeoutException()) : Task.CompletedTask;
        }

        public Task PublishAsync(object message, CancellationToken cancellation) => throw new NotSupportedException();
    }
}
