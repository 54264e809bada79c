using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Restow.Contracts;
using Restow.Hosting.Access;
using Yarp.ReverseProxy.Configuration;

namespace Restow.Gateway;

/// <summary>The one public door. It turns away callers with no token; the planner judges the tokens that it lets by.</summary>
internal static class GatewaySetup
{
    private const string Planner = "planner";
    private const long MaxBodyBytes = 1 << 20;

    public static IServiceCollection AddGateway(this IServiceCollection services, string plannerUrl)
    {
        if (!Uri.TryCreate(plannerUrl, UriKind.Absolute, out var planner) || planner.Scheme is not ("http" or "https"))
        {
            throw new InputException("RESTOW_PLANNER_URL must look like http://planner:8081.");
        }

        services.AddReverseProxy().LoadFromMemory(
            [new RouteConfig { RouteId = "api", ClusterId = Planner, Match = new RouteMatch { Path = "/api/v1/{**rest}" }, MaxRequestBodySize = MaxBodyBytes }],
            [new ClusterConfig { ClusterId = Planner, Destinations = new Dictionary<string, DestinationConfig> { [Planner] = new() { Address = planner.ToString() } } }]);
        services.AddHttpClient<PlannerCheck>(http => (http.BaseAddress, http.Timeout) = (planner, TimeSpan.FromSeconds(5))).RemoveAllLoggers();
        services.AddHealthChecks().AddCheck<PlannerCheck>(Planner);
        return services;
    }

    public static WebApplication MapGateway(this WebApplication app)
    {
        app.MapReverseProxy(proxy => proxy.Use((context, next) => BearerToken.Of(context.Request) is null ? BearerToken.ChallengeAsync(context) : next(context)));
        return app;
    }

    private sealed class PlannerCheck(HttpClient http) : IHealthCheck
    {
        public async Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default)
        {
            try
            {
                using var response = await http.GetAsync(new Uri("readyz", UriKind.Relative), cancellationToken);
                return response.IsSuccessStatusCode ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy("The planner is not ready.");
            }
            catch (HttpRequestException error)
            {
                return HealthCheckResult.Unhealthy($"The planner does not answer: {error.Message}");
            }
        }
    }
}
