using System.Security.Claims;
using System.Text.Encodings.Web;
using Microsoft.AspNetCore.Authentication;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Restow.Hosting.Access;
using Restow.Planner.Api;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Access;

/// <summary>Knows a caller by the bearer token alone. No other header has a say.</summary>
internal sealed class TokenAuthentication(
    TokenRegistry tokens, OidcProvider oidc, Database database, RefusalLog refusals,
    IOptionsMonitor<AuthenticationSchemeOptions> options, ILoggerFactory logs, UrlEncoder encoder)
    : AuthenticationHandler<AuthenticationSchemeOptions>(options, logs, encoder)
{
    private const int MaxPathLogged = 200;

    protected override async Task<AuthenticateResult> HandleAuthenticateAsync()
    {
        if (BearerToken.Of(Request) is not { } secret || (await tokens.IdentifyAsync(secret, Context.RequestAborted) ?? await oidc.IdentifyAsync(secret)) is not var (actor, roles))
        {
            return AuthenticateResult.NoResult();
        }

        var identity = new ClaimsIdentity([new Claim(ClaimTypes.Name, actor), .. roles.Select(role => new Claim(ClaimTypes.Role, role.ToString()))], Scheme.Name);
        return AuthenticateResult.Success(new AuthenticationTicket(new ClaimsPrincipal(identity), Scheme.Name));
    }

    protected override Task HandleChallengeAsync(AuthenticationProperties properties) => BearerToken.ChallengeAsync(Context);

    protected override async Task HandleForbiddenAsync(AuthenticationProperties properties)
    {
        var right = Context.GetEndpoint()!.Metadata.GetMetadata<RouteAccess>()!.Right!.Value;
        var reason = $"This needs the role {string.Join(" or ", Rights.RolesWith(right).Select(role => Query.Spell(role)))}.";
        var refusal = new AuditEntry(Context.User.Actor(), AuditActions.Refused)
        {
            PlanId = Guid.TryParse(Request.RouteValues["id"] as string, out var plan) ? plan : null,
            Subject = $"{Request.Method} {string.Concat(Request.Path.ToString().Take(MaxPathLogged))}",
            Detail = reason,
        };
        var route = ((RouteEndpoint)Context.GetEndpoint()!).RoutePattern.RawText?.TrimEnd('/');
        if (refusals.GetsOwnEntry(refusal, kind: $"{Request.Method.ToUpperInvariant()} {route}"))
        {
            await database.AuditAsync(refusal);
        }

        await Problems.Forbidden(reason).ExecuteAsync(Context);
    }
}
