namespace Restow.Contracts.Api;

/// <param name="ExpiresIn">A duration such as <c>12h</c> or <c>30d</c>. Null means 90 days.</param>
public sealed record TokenRequest(string? Name, Role? Role, string? ExpiresIn = null);

/// <param name="Token">Shown this once: only its hash is kept.</param>
public sealed record IssuedToken(string Name, Role Role, string Token, DateTimeOffset? ExpiresAt = null);

/// <param name="ExpiresAt">Null for the first admin token alone.</param>
public sealed record TokenResource(string Name, Role Role, string CreatedBy, DateTimeOffset CreatedAt, DateTimeOffset? ExpiresAt, DateTimeOffset? RevokedAt);

public enum Role
{
    /// <summary>Reads.</summary>
    Viewer,

    /// <summary>Also asks for plans, and pauses, resumes and aborts them.</summary>
    Operator,

    /// <summary>Reads, approves and rejects, and pauses, resumes and aborts.</summary>
    Approver,

    /// <summary>Does everything, and issues tokens.</summary>
    Admin,
}
