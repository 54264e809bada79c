using Restow.Store.Audit;
using Restow.Store.Outbox;

namespace Restow.Store;

/// <summary>One write transaction.</summary>
internal sealed class Change(RestowDb db, DateTimeOffset now)
{
    private readonly List<AuditEntry> _auditEntries = [];

    public RestowDb Db => db;

    public DateTimeOffset Now => now;

    public IReadOnlyList<AuditEntry> AuditEntries => _auditEntries;

    public bool HasMessages { get; private set; }

    public void Audit(AuditEntry entry) => _auditEntries.Add(entry);

    public void Send(string queue, object message)
    {
        db.Outbox.Add(OutboxMessage.For(queue, message, now));
        HasMessages = true;
    }
}
