using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts.Api;
using Restow.Planner.Api;
using Restow.Policies;
using Restow.Store.Audit;

namespace Restow.Planner.Access;

internal static class TokensApi
{
    private const int MaxNameLength = 100;

    private static readonly string[] OtherActors = [OidcProvider.ActorPrefix, AuditEntry.PolicyActor, "cli:"];

    public static void MapTokens(this IEndpointRouteBuilder api)
    {
        var tokens = api.MapGroup("").WithTags("Access");
        tokens.MapGet("/me", WhoAmI).Needs(right: null, "The caller's name, roles and permissions");
        tokens.MapGet("/tokens", ListAsync).Needs(Right.Administer, "List the API tokens");
        tokens.MapPost("/tokens", IssueAsync).Needs(Right.Administer, "Issue an API token, which is shown this once", StatusCodes.Status409Conflict);
        tokens.MapDelete("/tokens/{name}", RevokeAsync).Needs(Right.Administer, "Revoke an API token", StatusCodes.Status404NotFound);
    }

    public static void MapSignIn(this IEndpointRouteBuilder app) =>
        app.MapGet("/api/sign-in", async (OidcProvider oidc, CancellationToken cancellation) => new SignInOptions(await oidc.BrowserClientAsync(cancellation)))
            .WithTags("Access").WithSummary("How a browser signs in");

    private static Caller WhoAmI(ClaimsPrincipal caller, PlannerSettings settings) =>
        new(caller.Actor(), [.. Enum.GetValues<Role>().Where(caller.Has)], [.. Enum.GetValues<Right>().Where(caller.Has)], settings.AllowSelfApproval);

    private static async Task<Page<TokenResource>> ListAsync(TokenRegistry tokens, CancellationToken cancellation) => new(await tokens.ListAsync(cancellation), Next: null);

    private static async Task<Results<Created<IssuedToken>, ProblemHttpResult>> IssueAsync(JsonBody<TokenRequest> body, HttpContext context, TokenRegistry tokens, CancellationToken cancellation)
    {
        // A percent sign or a lone dot could not be named in a path, to revoke the token.
        if (body.Value?.Name?.Trim() is not { Length: > 0 and <= MaxNameLength } name || name.Any(letter => char.IsControl(letter) || letter == '%') || name is "." or "..")
        {
            throw new InvalidBodyException(new FieldProblem("name", $"must be 1 to {MaxNameLength} characters, with no percent sign or control character"));
        }

        if (OtherActors.FirstOrDefault(prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)) is { } reserved)
        {
            throw new InvalidBodyException(new FieldProblem("name", $"must not begin with {reserved}, which marks other actors in the audit log"));
        }

        var role = body.Value.Role ?? throw new InvalidBodyException(new FieldProblem("role", "must be viewer, operator, approver or admin"));
        var lifetime = PolicyText.Duration(body.Value.ExpiresIn ?? "90d") is { Ticks: > 0 } span
            ? span
            : throw new InvalidBodyException(new FieldProblem("expiresIn", "must be a duration such as 12h or 30d, of at most ten years"));
        context.Response.Headers.CacheControl = "no-store";
        return await tokens.IssueAsync(name, role, lifetime, context.User.Actor(), cancellation) is { } token
            ? TypedResults.Created((string?)null, token)
            : Problems.Conflict($"The name {name} is taken. A name is never used twice, so that the audit log can tell callers apart.");
    }

    // Routing decodes all of a path but its slashes.
    private static async Task<Results<NoContent, ProblemHttpResult>> RevokeAsync(string name, ClaimsPrincipal caller, TokenRegistry tokens, CancellationToken cancellation) =>
        await tokens.RevokeAsync(name.Replace("%2F", "/", StringComparison.OrdinalIgnoreCase), caller.Actor(), cancellation) ? TypedResults.NoContent() : Problems.NotFound($"token {name}");
}
