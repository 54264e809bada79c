using System.Text.Json;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Hosting;
using Restow.Hosting.Bus;

namespace Restow.Store.Outbox;

/// <summary>Sends committed messages, and deletes each once the broker has it. A crash or a second replica may send one twice.</summary>
internal sealed partial class OutboxRelay(Database database, IMessageSender sender, TimeProvider time, ILogger<OutboxRelay> log)
    : PeriodicWorker(TimeSpan.FromSeconds(1), time, log, database.OutboxFilled)
{
    private const int BatchSize = 100;

    protected override async Task WorkAsync(CancellationToken stopping)
    {
        var batch = await database.ReadAsync(db =>
            db.Outbox.Where(row => row.SetAsideBecause == null).OrderBy(row => row.Id).Take(BatchSize).ToListAsync(stopping));
        List<long> sent = [];
        try
        {
            foreach (var row in batch)
            {
                if (await OpenOrSetAsideAsync(row, stopping) is { } message)
                {
                    await sender.SendAsync(row.Queue, message, stopping);
                    sent.Add(row.Id);
                }
            }
        }
        finally
        {
            if (sent.Count > 0)
            {
                await database.WriteAsync(change => change.Db.Outbox.Where(row => sent.Contains(row.Id)).ExecuteDeleteAsync(stopping), stopping);
            }
        }

        if (batch.Count == BatchSize)
        {
            Wake();
        }
    }

    private async Task<object?> OpenOrSetAsideAsync(OutboxMessage row, CancellationToken stopping)
    {
        try
        {
            return row.Open();
        }
        catch (JsonException error)
        {
            LogSetAside(Log, row.Id, error.Message);
            await database.WriteAsync(change => change.Db.Outbox.Where(other => other.Id == row.Id)
                .ExecuteUpdateAsync(update => update.SetProperty(other => other.SetAsideBecause, error.Message), stopping), stopping);
            return null;
        }
    }

    [LoggerMessage(LogLevel.Error, "Outbox row {Id} is set aside: {Reason}")]
    private static partial void LogSetAside(ILogger log, long id, string reason);
}
