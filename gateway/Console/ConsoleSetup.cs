using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Gateway.Console.PlanViews;
using Restow.Hosting.Access;

namespace Restow.Gateway.Console;

/// <summary>Serves the web console: one page, its files, and the drawing of a plan. It sets no cookie.</summary>
internal static class ConsoleSetup
{
    private const string Html = "text/html; charset=utf-8";

    /// <summary>The page's script draws each of these; see main.js.</summary>
    private static readonly string[] Pages = ["/", "/sign-in", "/plans/{**rest}", "/policies/{**rest}", "/new-policy", "/audit"];

    public static IServiceCollection AddConsole(this IServiceCollection services, Uri planner)
    {
        services.AddHttpClient<PublicApi>(http => http.BaseAddress = planner).RemoveAllLoggers();
        return services;
    }

    /// <returns>The routes that call the API, and so belong under its rate limit.</returns>
    public static IEndpointConventionBuilder MapConsole(this IEndpointRouteBuilder app)
    {
        app.MapGet("/console/{**path}", (string? path, HttpResponse response) =>
        {
            Guard(response, "no-cache");
            return ConsoleFiles.Serve(path ?? "");
        });

        var callers = app.MapGroup("");
        foreach (var page in Pages)
        {
            callers.MapGet(page, PageAsync);
        }

        var plans = callers.MapGroup("/console/plans/{id:guid}");
        plans.MapGet("/view", (Guid id, HttpContext context, PublicApi api) =>
            DrawAsync(id, context, api, (plan, stored) => PlanView.Of(plan, stored.Options).ToString()));
        plans.MapGet("/report", (Guid id, HttpContext context, PublicApi api) =>
            DrawAsync(id, context, api, (plan, stored) => PlanView.Report(plan, stored.Options, stored.CreatedAt, stored)));
        return callers;
    }

    private static async Task<IResult> PageAsync(HttpResponse response, PublicApi api, CancellationToken cancellation)
    {
        var provider = await api.TokenEndpointAsync(cancellation) is { } endpoint ? $" {endpoint.Scheme}://{endpoint.Authority}" : "";
        Guard(response, "no-store", $"; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'{provider}; require-trusted-types-for 'script'; trusted-types plan-view");
        return Results.Text(ConsoleFiles.Text("index.html"), Html);
    }

    private static async Task DrawAsync(Guid id, HttpContext context, PublicApi api, Func<Plan, PlanResource, string> draw)
    {
        Guard(context.Response, "no-store");
        if (BearerToken.Of(context.Request) is not { } token)
        {
            await BearerToken.ChallengeAsync(context);
            return;
        }

        var result = await api.WithPlanAsync(id, token, (plan, stored) => Results.Text(draw(plan, stored), Html), context.RequestAborted);
        await result.ExecuteAsync(context);
    }

    private static void Guard(HttpResponse response, string caching, string allowed = "")
    {
        response.Headers.ContentSecurityPolicy = $"default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'{allowed}";
        response.Headers.XContentTypeOptions = "nosniff";
        response.Headers.CacheControl = caching;
        response.Headers["Referrer-Policy"] = "no-referrer";
        response.Headers["Cross-Origin-Opener-Policy"] = "same-origin";
    }
}
