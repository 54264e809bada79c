namespace Restow.Contracts.Api;

/// <param name="Name">As the audit log and <c>requestedBy</c> spell it.</param>
/// <param name="Roles">A token has one. A person who signs in by OIDC may have several, or none.</param>
/// <param name="SelfApproval">The installation lets people approve the plans that they asked for.</param>
public sealed record Caller(string Name, IReadOnlyList<Role> Roles, IReadOnlyList<Right> Permissions, bool SelfApproval);

public enum Right
{
    Read,

    /// <summary>Ask for a plan, or for the saving-against-moves curve.</summary>
    Request,

    /// <summary>Approve and reject.</summary>
    Decide,

    /// <summary>Pause, resume and abort a plan, and stop all execution.</summary>
    Steer,

    /// <summary>Change policies and tokens, and start execution again.</summary>
    Administer,
}

/// <param name="Oidc">Null if only tokens are taken, or no browser client is set up.</param>
public sealed record SignInOptions(OidcClient? Oidc);

/// <summary>What a browser needs for the authorization code flow with PKCE. None of it is secret.</summary>
public sealed record OidcClient(string Issuer, string ClientId, string Audience, string Scopes, string AuthorizationEndpoint, string TokenEndpoint);
