using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Restow.Contracts.Api;

namespace Restow.Planner.Access;

/// <param name="Right">Null lets in any caller with a valid token.</param>
internal sealed record RouteAccess(Right? Right);

/// <summary>Who may do what.</summary>
internal static class Rights
{
    public static Role[] RolesWith(Right right) => right switch
    {
        Right.Read => [Role.Viewer, Role.Operator, Role.Approver, Role.Admin],
        Right.Request => [Role.Operator, Role.Admin],
        Right.Decide => [Role.Approver, Role.Admin],
        Right.Steer => [Role.Operator, Role.Approver, Role.Admin],
        _ => [Role.Admin],
    };

    public static bool Has(this ClaimsPrincipal caller, Role role) => caller.IsInRole(role.ToString());

    public static bool Has(this ClaimsPrincipal caller, Right right) => RolesWith(right).Any(caller.Has);

    public static string Actor(this ClaimsPrincipal caller) => caller.Identity?.Name ?? throw new InvalidOperationException("The caller has no name.");

    /// <summary>Guards a route, and describes it for the OpenAPI document.</summary>
    /// <param name="problems">The statuses that it refuses with, beside those that any route may.</param>
    public static RouteHandlerBuilder Needs(this RouteHandlerBuilder route, Right? right, string summary, params int[] problems)
    {
        foreach (var status in problems.Concat([StatusCodes.Status400BadRequest, StatusCodes.Status401Unauthorized, StatusCodes.Status403Forbidden]))
        {
            route.ProducesProblem(status);
        }

        return route.WithSummary(summary).WithMetadata(new RouteAccess(right))
            .RequireAuthorization(policy => policy.RequireAuthenticatedUser().RequireAssertion(context => right is not { } needed || context.User.Has(needed)));
    }
}
