using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.Logging;
using Restow.Hosting;
using Restow.Hosting.Webhooks;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Webhooks;

namespace Restow.Planner.Webhooks;

/// <summary>Follows the audit log for each webhook, so that whatever was committed is announced: in order, and at least once.</summary>
internal sealed class WebhookRelay(Database database, PlannerSettings settings, TimeProvider time, ILogger<WebhookRelay> log) : PeriodicWorker(settings.Heartbeat / 3, time, log)
{
    // With waits that double from a second up to the longest, this rides out about four hours.
    private const int MaxAttempts = 25;
    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(15);

    private readonly HttpClient _http = new(new SocketsHttpHandler { AllowAutoRedirect = false, PooledConnectionLifetime = TimeSpan.FromMinutes(5) });

    /// <summary>A new webhook hears of what happens from now on, and not of all history.</summary>
    public override async Task StartAsync(CancellationToken cancellationToken)
    {
        await database.WriteAsync(async change =>
        {
            var head = await change.Db.Audit.MaxAsync(entry => (long?)entry.Sequence, cancellationToken) ?? 0;
            var known = await change.Db.Webhooks.Select(cursor => cursor.Name).ToListAsync(cancellationToken);
            change.Db.Webhooks.AddRange(settings.Webhooks.Keys.Except(known).Select(name => new WebhookCursor { Name = name, Sequence = head, NotBefore = change.Now }));
        }, cancellationToken);
        await base.StartAsync(cancellationToken);
    }

    public override void Dispose()
    {
        _http.Dispose();
        base.Dispose();
    }

    protected override Task WorkAsync(CancellationToken stopping) => Task.WhenAll(settings.Webhooks.Select(webhook => AnnounceNextAsync(webhook.Key, webhook.Value, stopping)));

    private static async Task<AuditEntry?> NextAsync(RestowDb db, string name, DateTimeOffset now, CancellationToken stopping) =>
        await db.Webhooks.SingleOrDefaultAsync(cursor => cursor.Name == name && cursor.NotBefore <= now, stopping) is { Sequence: var done }
            ? await db.Audit.Where(entry => entry.Sequence > done && Announcement.Actions.Contains(entry.Action)).OrderBy(entry => entry.Sequence).FirstOrDefaultAsync(stopping)
            : null;

    private static void Record(Change change, WebhookCursor cursor, AuditEntry entry, WebhookAnswer answer)
    {
        if (!answer.IsDelivered && answer.IsWorthRetrying && ++cursor.Attempts < MaxAttempts)
        {
            var wait = answer.RetryAfter ?? TimeSpan.FromSeconds(1 << (cursor.Attempts - 1));
            cursor.NotBefore = change.Now + (wait < LongestWait ? wait : LongestWait);
            return;
        }

        (cursor.Sequence, cursor.Attempts, cursor.NotBefore) = (Math.Max(cursor.Sequence, entry.Sequence), 0, change.Now);
        if (!answer.IsDelivered)
        {
            change.Audit(new AuditEntry(AuditEntry.SystemActor, "webhook.failed") { PlanId = entry.PlanId, Subject = cursor.Name, Detail = $"Gave up announcing {entry.Action}: {answer.Failure}" });
        }
    }

    private async Task AnnounceNextAsync(string name, WebhookSettings webhook, CancellationToken stopping)
    {
        if (await database.ReadAsync(db => NextAsync(db, name, Time.GetUtcNow(), stopping)) is null || await ClaimAsync(name, stopping) is not { } entry)
        {
            return;
        }

        var plan = await database.ReadAsync(db => AnnouncedPlan.ReadAsync(db, entry, stopping));
        var answer = await new SignedWebhook(_http, new Uri(webhook.Url), webhook.Secret, Time).PostAsync(entry.Hash, Announcement.Body(webhook.Format, entry, plan), stopping);
        await database.WriteAsync(async change => Record(change, await change.Db.Webhooks.SingleAsync(cursor => cursor.Name == name, stopping), entry, answer), stopping);
        Wake();
    }

    private Task<AuditEntry?> ClaimAsync(string name, CancellationToken stopping) => database.WriteAsync(async change =>
    {
        var entry = await NextAsync(change.Db, name, change.Now, stopping);
        if (entry is not null)
        {
            (await change.Db.Webhooks.SingleAsync(cursor => cursor.Name == name, stopping)).NotBefore = change.Now + (SignedWebhook.Timeout * 2);
        }

        return entry;
    }, stopping);
}
