using Microsoft.EntityFrameworkCore;
using Restow.Hosting;
using Restow.Store.Audit;

namespace Restow.Store;

/// <summary>
/// The way into the database. Writers take turns, over all processes: the audit chain needs one order,
/// and a writer can then trust all that it reads. Inventory is not stored, so writes are few.
/// </summary>
internal sealed class Database(Func<RestowDb> open, TimeProvider time) : IDisposable
{
    // Waiting here is cheaper than in SQLite, which polls for its lock.
    private readonly SemaphoreSlim _turn = new(1);

    /// <summary>Woken when a commit has left messages to send.</summary>
    public Wakeup OutboxFilled { get; } = new();

    public async Task<T> ReadAsync<T>(Func<RestowDb, Task<T>> read)
    {
        await using var db = open();
        db.ChangeTracker.QueryTrackingBehavior = QueryTrackingBehavior.NoTracking;
        return await read(db);
    }

    /// <summary>Commits a state change, its audit entries and its outgoing messages together, or none of them.</summary>
    public async Task<T> WriteAsync<T>(Func<Change, Task<T>> write, CancellationToken cancellation)
    {
        await _turn.WaitAsync(cancellation);
        try
        {
            await using var db = open();
            await using var transaction = await db.Database.BeginTransactionAsync(cancellation);
            await db.LockForWritingAsync(cancellation);
            var change = new Change(db, time.GetUtcNow());
            var result = await write(change);
            await AuditChain.AppendAsync(db, change.AuditEntries, change.Now, cancellation);
            await db.SaveChangesAsync(cancellation);
            await transaction.CommitAsync(cancellation);
            if (change.HasMessages)
            {
                OutboxFilled.Wake();
            }

            return result;
        }
        finally
        {
            _turn.Release();
        }
    }

    public Task WriteAsync(Func<Change, Task> write, CancellationToken cancellation) => WriteAsync(async change =>
    {
        await write(change);
        return true;
    }, cancellation);

    /// <summary>For what changes nothing else, such as a refusal. A caller who hangs up does not escape the log.</summary>
    public Task AuditAsync(AuditEntry entry) => WriteAsync(change =>
    {
        change.Audit(entry);
        return Task.CompletedTask;
    }, CancellationToken.None);

    public async Task MigrateAsync(CancellationToken cancellation)
    {
        await using var db = open();
        await db.MigrateAsync(cancellation);
    }

    public void Dispose()
    {
        using var db = open();
        db.ClearPool();
        _turn.Dispose();
    }
}
