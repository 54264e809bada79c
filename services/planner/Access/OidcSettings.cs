using Restow.Contracts.Api;

namespace Restow.Planner.Access;

internal sealed record OidcSettings
{
    /// <summary>Its discovery document gives the keys.</summary>
    public string Issuer { get; init; } = "";

    public string Audience { get; init; } = "";

    /// <summary>What the audit log calls a person. It must be unique, and beyond their own reach.</summary>
    public string NameClaim { get; init; } = "sub";

    /// <summary>A claim's name, or a path such as <c>realm_access.roles</c>.</summary>
    public string RolesClaim { get; init; } = "roles";

    /// <summary>For each role, the values of the claim that give it, with commas between. With none at all, each role's own name does.</summary>
    public Dictionary<string, string> Roles { get; init; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>A public client for the console. Without one, the console takes tokens only.</summary>
    public string? ClientId { get; init; }

    public string Scopes { get; init; } = "openid profile email";

    public IEnumerable<(string Key, bool IsWrong, string Problem)> Checks() =>
    [
        (nameof(Issuer), !Uri.TryCreate(Issuer, UriKind.Absolute, out var issuer) || issuer is not ({ Scheme: "https" } or { Scheme: "http", IsLoopback: true }), "must be an https address"),
        (nameof(Audience), string.IsNullOrWhiteSpace(Audience), "must be the audience of Restow's tokens"),
        (nameof(Roles), Roles.Keys.Except(Enum.GetNames<Role>(), StringComparer.OrdinalIgnoreCase).Any(), "takes VIEWER, OPERATOR, APPROVER and ADMIN"),
    ];

    public IEnumerable<string> ValuesOf(Role role) => Roles.Count == 0
        ? [role.ToString().ToLowerInvariant()]
        : Roles.GetValueOrDefault(role.ToString(), "").Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
}
