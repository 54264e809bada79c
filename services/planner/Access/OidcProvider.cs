using System.Buffers.Text;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Protocols;
using Microsoft.IdentityModel.Protocols.OpenIdConnect;
using Microsoft.IdentityModel.Tokens;
using Restow.Contracts.Api;

namespace Restow.Planner.Access;

/// <summary>Checks the tokens of the one identity provider, if there is one, against its published keys.</summary>
internal sealed partial class OidcProvider(PlannerSettings planner, ILogger<OidcProvider> log)
{
    /// <summary>Keeps a person from ever having the name of an API token.</summary>
    public const string ActorPrefix = "oidc:";

    private readonly JsonWebTokenHandler _handler = new();
    private readonly ConfigurationManager<OpenIdConnectConfiguration>? _discovery = planner.Oidc is not { Issuer: var issuer } ? null : new(
        $"{issuer.TrimEnd('/')}/.well-known/openid-configuration",
        new OpenIdConnectConfigurationRetriever(),
        new HttpDocumentRetriever { RequireHttps = !new Uri(issuer).IsLoopback });

    public async Task<(string Actor, IEnumerable<Role> Roles)?> IdentifyAsync(string token)
    {
        if (planner.Oidc is not { } oidc || !_handler.CanReadToken(token))
        {
            return null;
        }

        var result = await _handler.ValidateTokenAsync(token, new TokenValidationParameters
        {
            ConfigurationManager = _discovery,
            ValidIssuer = oidc.Issuer,
            ValidAudience = oidc.Audience,
            ClockSkew = TimeSpan.FromSeconds(30),
        });
        if (!result.IsValid)
        {
            // The type alone: a message may quote the token.
            LogRefused(log, result.Exception.GetType().Name);
            return null;
        }

        var claims = JsonElement.Parse(Base64Url.DecodeFromChars(((JsonWebToken)result.SecurityToken).EncodedPayload));
        var unverified = oidc.NameClaim == "email" && claims.TryGetProperty("email_verified", out var verified) && verified.ToString() is "False" or "false";
        if (unverified || Values(claims, oidc.NameClaim) is not [{ Length: > 0 } name] || name.Any(char.IsControl))
        {
            LogRefused(log, $"it has no usable {oidc.NameClaim} claim");
            return null;
        }

        var given = Values(claims, oidc.RolesClaim);
        return (ActorPrefix + name, Enum.GetValues<Role>().Where(role => oidc.ValuesOf(role).Intersect(given).Any()));
    }

    /// <summary>Null also while the provider is down, so that people can still sign in with a token.</summary>
    public async Task<OidcClient?> BrowserClientAsync(CancellationToken cancellation)
    {
        if (planner.Oidc is not { ClientId: { } client } oidc)
        {
            return null;
        }

        try
        {
            var found = await _discovery!.GetConfigurationAsync(cancellation);
            return new OidcClient(oidc.Issuer, client, oidc.Audience, oidc.Scopes, found.AuthorizationEndpoint, found.TokenEndpoint);
        }
        catch (InvalidOperationException)
        {
            LogNoDiscovery(log, oidc.Issuer);
            return null;
        }
    }

    // A claim's own name may hold dots, so it is tried whole first.
    private static List<string> Values(JsonElement claims, string path) =>
        claims.ValueKind != JsonValueKind.Object ? []
        : claims.TryGetProperty(path, out var value)
            ? [.. (value.ValueKind == JsonValueKind.Array ? [.. value.EnumerateArray()] : new[] { value }).Where(item => item.ValueKind == JsonValueKind.String).Select(item => item.GetString()!)]
        : path.Split('.', 2) is [var first, var rest] && claims.TryGetProperty(first, out var inner) ? Values(inner, rest)
        : [];

    [LoggerMessage(LogLevel.Information, "An OIDC token was refused: {Reason}.")]
    private static partial void LogRefused(ILogger log, string reason);

    [LoggerMessage(LogLevel.Warning, "The discovery document of {Issuer} cannot be read.")]
    private static partial void LogNoDiscovery(ILogger log, string issuer);
}
