using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;
using Microsoft.AspNetCore.Routing;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Planner.Api;

namespace Restow.Planner.Access;

internal static class TokensApi
{
    private const int MaxNameLength = 100;

    public static void MapTokens(this IEndpointRouteBuilder api) => api.MapPost("/tokens", IssueAsync).RequireRole(Role.Admin);

    private static async Task<Results<Created<IssuedToken>, ProblemHttpResult>> IssueAsync(JsonBody<TokenRequest> body, ClaimsPrincipal caller, TokenRegistry tokens, CancellationToken cancellation)
    {
        if (body.Value?.Name?.Trim() is not { Length: > 0 and <= MaxNameLength } name || name.Any(char.IsControl))
        {
            throw new InputException($"name must be 1 to {MaxNameLength} characters, with no control character.");
        }

        var role = body.Value.Role ?? throw new InputException("role must be viewer, operator, approver or admin.");
        return await tokens.IssueAsync(name, role, caller.Actor(), cancellation) is { } token
            ? TypedResults.Created((string?)null, token)
            : TypedResults.Problem($"The name {name} is taken.", statusCode: StatusCodes.Status409Conflict);
    }
}
