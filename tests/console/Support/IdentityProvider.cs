using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.IdentityModel.JsonWebTokens;
using Microsoft.IdentityModel.Tokens;
using Restow.Platform.Tests.Support;

namespace Restow.Console.Tests.Support;

/// <summary>Signs everyone in as the approver ada, but gives a token only for the right PKCE verifier.</summary>
internal sealed class IdentityProvider : IAsyncDisposable
{
    public const string Audience = "restow";

    private readonly RSA _key = RSA.Create(2048);
    private WebApplication _server = null!;

    public string Issuer => _server.Urls.First();

    public string? WrongState { get; set; }

    public static async Task<IdentityProvider> StartAsync()
    {
        var provider = new IdentityProvider();
        provider._server = await MockServer.StartAsync(provider.Map);
        return provider;
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _key.Dispose();
    }

    private void Map(WebApplication app)
    {
        var key = _key.ExportParameters(includePrivateParameters: false);
        app.MapGet("/.well-known/openid-configuration", () => new { Issuer, jwks_uri = $"{Issuer}/keys", authorization_endpoint = $"{Issuer}/authorize", token_endpoint = $"{Issuer}/token" });
        app.MapGet("/keys", () => new { keys = new[] { new { kty = "RSA", n = Base64Url.EncodeToString(key.Modulus), e = Base64Url.EncodeToString(key.Exponent) } } });

        // The code is the challenge, which saves remembering it.
        app.MapGet("/authorize", (HttpRequest request) =>
            Results.Redirect($"{request.Query["redirect_uri"]}?code={request.Query["code_challenge"]}&state={WrongState ?? request.Query["state"].ToString()}"));
        app.MapPost("/token", TradeAsync);
    }

    private async Task<IResult> TradeAsync(HttpRequest request, HttpResponse response)
    {
        response.Headers.AccessControlAllowOrigin = "*";
        var form = await request.ReadFormAsync();
        if (Base64Url.EncodeToString(SHA256.HashData(Encoding.ASCII.GetBytes(form["code_verifier"].ToString()))) != form["code"])
        {
            return Results.BadRequest(new { error = "invalid_grant" });
        }

        var token = new JsonWebTokenHandler().CreateToken(new SecurityTokenDescriptor
        {
            Issuer = Issuer,
            Audience = Audience,
            Claims = new Dictionary<string, object> { ["sub"] = "ada", ["roles"] = "approver" },
            SigningCredentials = new SigningCredentials(new RsaSecurityKey(_key), SecurityAlgorithms.RsaSha256),
        });
        return Results.Ok(new { access_token = token });
    }
}
