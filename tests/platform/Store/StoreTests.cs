using System.Collections.Concurrent;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging.Abstractions;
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
    [InlineData("UPDATE audit SET actor = 'another' WHERE sequence = 2")]
    [InlineData("DELETE FROM audit WHERE sequence = 2")]
    public async Task Verifying_finds_the_entry_that_was_tampered_with(string tampering)
    {
        var database = await OpenAsync(await ProviderAsync(Backend.Embedded));
        await Task.WhenAll(Enumerable.Range(0, 3).Select(_ => AuditAsync(database, "")));

        await database.ReadAsync(db => db.Database.ExecuteSqlRawAsync(tampering, Cancellation));

        var chain = await database.ReadAsync(db => AuditChain.VerifyAsync(db, Cancellation));
        Assert.Equal((false, 2), (chain.Intact, chain.BrokenAt));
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

    private static Task AuditAsync(Database database, string detail) => database.WriteAsync(change =>
    {
        change.Audit(new AuditEntry("someone", "did") { Detail = detail });
        return Task.CompletedTask;
    }, Cancellation);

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
