using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Restow.Planner.Access;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Api;

/// <summary>A platform that trusts an identity provider of the tests' own.</summary>
public sealed class PlatformWithOidc : SharedPlatform
{
    private readonly RsaSecurityKey _key = NewKey();
    private WebApplication _provider = null!;

    internal string Issuer => _provider.Urls.First();

    public override async ValueTask DisposeAsync()
    {
        await base.DisposeAsync();
        await _provider.DisposeAsync();
    }

    internal static RsaSecurityKey NewKey() => new(RSA.Create(2048)) { KeyId = "one" };

    internal string Token(string[] groups, Action<SecurityTokenDescriptor>? spoil = null)
    {
        var token = new SecurityTokenDescriptor
        {
            Issuer = Issuer,
            Audience = "restow",
            Expires = DateTime.UtcNow.AddHours(1),
            Claims = new Dictionary<string, object> { ["sub"] = "admin", ["access"] = new Dictionary<string, object> { ["groups"] = groups } },
            SigningCredentials = new(_key, SecurityAlgorithms.RsaSha256),
        };
        spoil?.Invoke(token);
        return new JsonWebTokenHandler { SetDefaultTimesOnTokenCreation = false }.CreateToken(token);
    }

    private protected override async Task<TestSetup> AdjustAsync(TestSetup setup)
    {
        var key = JsonWebKeyConverter.ConvertFromRSASecurityKey(_key);
        _provider = await MockServer.StartAsync(server =>
        {
            server.MapGet("/.well-known/openid-configuration", () => new { Issuer, jwks_uri = $"{Issuer}/keys", authorization_endpoint = $"{Issuer}/authorize", token_endpoint = $"{Issuer}/token" });
            server.MapGet("/keys", () => new { Keys = new[] { new { key.Kty, key.Kid, key.N, key.E } } });
        });
        var oidc = new OidcSettings { Issuer = Issuer, Audience = "restow", ClientId = "console", RolesClaim = "access.groups", Roles = { ["operator"] = "sre", ["APPROVER"] = "leads, owners" } };
        return setup with { Planner = planner => planner with { Oidc = oidc } };
    }
}
