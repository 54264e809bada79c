using Restow.Contracts.Api;

namespace Restow.Store.Tokens;

internal sealed class TokenRecord
{
    /// <summary>The actor that the audit log names. It stays taken after the token has ended.</summary>
    public required string Name { get; init; }

    public required Role Role { get; init; }

    /// <summary>SHA-256 of the token, which itself is never stored.</summary>
    public required string Hash { get; set; }

    public required string CreatedBy { get; init; }

    public required DateTimeOffset CreatedAt { get; init; }

    public required DateTimeOffset? ExpiresAt { get; init; }

    public DateTimeOffset? RevokedAt { get; set; }

    public TokenResource ToResource() => new(Name, Role, CreatedBy, CreatedAt, ExpiresAt, RevokedAt);
}
