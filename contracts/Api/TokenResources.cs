namespace Restow.Contracts.Api;

public sealed record TokenRequest(string? Name, Role? Role);

/// <param name="Token">Shown this once: only its hash is kept.</param>
public sealed record IssuedToken(string Name, Role Role, string Token);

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
