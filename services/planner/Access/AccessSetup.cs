using System.Security.Claims;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts.Api;
using Restow.Hosting.Access;

namespace Restow.Planner.Access;

internal static class AccessSetup
{
    // AddAuthentication would bring Data Protection, which writes keys to the home folder and is not needed for bearer tokens.
    public static IServiceCollection AddTokenAccess(this IServiceCollection services, AdminToken adminToken) => services
        .AddSingleton(adminToken)
        .AddSingleton<TokenRegistry>()
        .AddHostedService<AdminTokenSeeder>()
        .AddWebEncoders()
        .AddAuthenticationCore(authentication =>
        {
            authentication.DefaultScheme = BearerToken.Scheme;
            authentication.AddScheme<TokenAuthentication>(BearerToken.Scheme, displayName: null);
        })
        .AddAuthorization();

    /// <summary>An admin has every role.</summary>
    public static RouteHandlerBuilder RequireRole(this RouteHandlerBuilder route, params Role[] roles) =>
        route.RequireAuthorization(policy => policy.RequireRole(roles.Append(Role.Admin).Select(role => role.ToString())));

    public static string Actor(this ClaimsPrincipal caller) => caller.Identity?.Name ?? throw new InvalidOperationException("The caller has no name.");
}
