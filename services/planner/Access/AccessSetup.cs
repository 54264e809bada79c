using Microsoft.Extensions.DependencyInjection;
using Restow.Hosting.Access;

namespace Restow.Planner.Access;

internal static class AccessSetup
{
    // AddAuthentication would bring Data Protection, which writes keys to the home folder and is not needed for bearer tokens.
    public static IServiceCollection AddTokenAccess(this IServiceCollection services, AdminToken adminToken) => services
        .AddSingleton(adminToken)
        .AddSingleton<TokenRegistry>()
        .AddSingleton<OidcProvider>()
        .AddHostedService<AdminTokenSeeder>()
        .AddWebEncoders()
        .AddAuthenticationCore(authentication =>
        {
            authentication.DefaultScheme = BearerToken.Scheme;
            authentication.AddScheme<TokenAuthentication>(BearerToken.Scheme, displayName: null);
        })
        .AddAuthorization();
}
