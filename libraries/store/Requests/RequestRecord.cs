namespace Restow.Store.Requests;

/// <summary>A request that came with an <c>Idempotency-Key</c>, and its answer.</summary>
internal sealed class RequestRecord
{
    /// <summary>A hash of the caller and the key.</summary>
    public required string Id { get; init; }

    /// <summary>A hash of the path and the body.</summary>
    public required string Fingerprint { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    /// <summary>Null while the first request is in hand.</summary>
    public int? Status { get; set; }

    public string? Location { get; set; }

    public byte[] Body { get; set; } = [];

    /// <summary>The body holds a secret, and only the caller's own token opens it.</summary>
    public bool Sealed { get; set; }
}
