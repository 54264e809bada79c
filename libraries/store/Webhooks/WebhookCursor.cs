namespace Restow.Store.Webhooks;

/// <summary>How far one webhook has been told of the audit log.</summary>
internal sealed class WebhookCursor
{
    public required string Name { get; init; }

    /// <summary>The last entry that is dealt with.</summary>
    public long Sequence { get; set; }

    /// <summary>How often the next one has been tried.</summary>
    public int Attempts { get; set; }

    /// <summary>Also keeps other replicas off while one is calling.</summary>
    public DateTimeOffset NotBefore { get; set; }
}
