using System.Net;
using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.HttpOverrides;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Restow.Contracts;
using Restow.Gateway.Console;
using Restow.Hosting;
using Restow.Hosting.Access;
using Yarp.ReverseProxy.Configuration;

namespace Restow.Gateway;

/// <summary>The one public door. It turns away callers with no token; the planner judges the tokens that it lets by.</summary>
internal static class GatewaySetup
{
    private const string Planner = "planner";
    private const string Api = "api";
    private const string RateLimit = "by-address";

    // Only the first needs a token.
    private static readonly (string Id, string Path)[] Routes =
        [(Api, "/api/v1/{**rest}"), ("sign-in", "/api/sign-in"), ("reference", "/api/reference/{**rest}"), ("openapi", "/openapi/{**rest}")];

    public static IServiceCollection AddGateway(this IServiceCollection services, string plannerUrl, GatewaySettings settings)
    {
        var planner = WebAddress.Parse(plannerUrl) ?? throw new InputException("RESTOW_PLANNER_URL must look like http://planner:8081.");
        services.AddReverseProxy().LoadFromMemory(
            [.. Routes.Select(route => new RouteConfig { RouteId = route.Id, ClusterId = Planner, Match = new RouteMatch { Path = route.Path }, RateLimiterPolicy = RateLimit })],
            [new ClusterConfig { ClusterId = Planner, Destinations = new Dictionary<string, DestinationConfig> { [Planner] = new() { Address = planner.ToString() } } }]);

        // YARP brings Data Protection for session affinity, which is off. At the start it would write a key to the home folder, and warn.
        services.Where(service => service.ImplementationType?.Name == "DataProtectionHostedService")
            .ToList()
            .ForEach(service => services.Remove(service));
        services.Configure<ForwardedHeadersOptions>(headers => Trust(headers, settings.TrustedProxies));
        services.AddRateLimiter(limiter => limiter
            .AddPolicy(RateLimit, context => RateLimitPartition.GetTokenBucketLimiter(context.Connection.RemoteIpAddress ?? IPAddress.None, _ => new TokenBucketRateLimiterOptions
            {
                TokenLimit = Math.Max(settings.Burst, settings.RequestsPerSecond),
                TokensPerPeriod = settings.RequestsPerSecond,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            }))
            .OnRejected = (rejected, _) => new ValueTask(TooManyAsync(rejected.HttpContext)));
        services.AddHttpClient<PlannerCheck>(http => (http.BaseAddress, http.Timeout) = (planner, TimeSpan.FromSeconds(5))).RemoveAllLoggers();
        services.AddHealthChecks().AddCheck<PlannerCheck>(Planner);
        return services.AddConsole(planner);
    }

    public static WebApplication MapGateway(this WebApplication app)
    {
        app.UseForwardedHeaders();
        app.UseRateLimiter();
        app.MapReverseProxy(proxy => proxy.Use(GuardAsync));
        app.MapConsole().RequireRateLimiting(RateLimit);
        return app;
    }

    // With no network named, ASP.NET Core would believe anybody's header.
    private static void Trust(ForwardedHeadersOptions headers, IReadOnlyList<string> proxies)
    {
        headers.ForwardedHeaders = proxies.Count == 0 ? ForwardedHeaders.None : ForwardedHeaders.XForwardedFor;
        headers.ForwardLimit = null;
        headers.KnownProxies.Clear();
        headers.KnownIPNetworks.Clear();
        foreach (var network in proxies)
        {
            headers.KnownIPNetworks.Add(System.Net.IPNetwork.Parse(network));
        }
    }

    // The server itself cuts off a body that states no length.
    private static Task GuardAsync(HttpContext context, RequestDelegate next) =>
        context.GetRouteModel().Config.RouteId == Api && BearerToken.Of(context.Request) is null ? BearerToken.ChallengeAsync(context)
        : context.Request.ContentLength > ServiceHost.MaxBodyBytes
            ? Results.Problem($"A body may have {ServiceHost.MaxBodyBytes >> 20} MiB at most.", statusCode: StatusCodes.Status413PayloadTooLarge).ExecuteAsync(context)
        : next(context);

    private static Task TooManyAsync(HttpContext context)
    {
        context.Response.Headers.RetryAfter = "1";
        return Results.Problem("Too many requests from this address. Wait a second.", statusCode: StatusCodes.Status429TooManyRequests).ExecuteAsync(context);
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
