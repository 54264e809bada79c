using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;
using Restow.Hosting.Access;
using Restow.Planner.Access;
using Scalar.AspNetCore;

namespace Restow.Planner.Api;

/// <summary>The OpenAPI document, made from the routes themselves, and a page that shows it.</summary>
internal static class ApiDocument
{
    // Whatever the page's script may want, the browser lets it reach no other host.
    private const string OfflineOnly = "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

    public static IServiceCollection AddApiDocument(this IServiceCollection services) =>
        services.AddOpenApi(options => options.AddDocumentTransformer(DescribeApi).AddOperationTransformer(DescribeRoute));

    public static void MapApiDocument(this IEndpointRouteBuilder app)
    {
        app.MapOpenApi();
        app.MapScalarApiReference("/api/reference", page => page
            .WithTitle("Restow API").DisableDefaultFonts().DisableTelemetry().DisableAgent().DisableMcp().HideDeveloperTools().HideClientButton())
            .AddEndpointFilter((call, next) =>
            {
                call.HttpContext.Response.Headers.ContentSecurityPolicy = OfflineOnly;
                return next(call);
            });
    }

    private static Task DescribeApi(OpenApiDocument document, OpenApiDocumentTransformerContext context, CancellationToken cancellation)
    {
        document.Info = new OpenApiInfo { Title = "Restow", Version = "v1", Description = "Plans, approvals, policies and the audit log. Costs are per hour. Errors are RFC 9457 problems." };

        // Callers come through the gateway, whose address the planner does not know.
        document.Servers = [new OpenApiServer { Url = "/" }];
        document.AddComponent<IOpenApiSecurityScheme>(BearerToken.Scheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer", Description = "An API token, or an OIDC access token." });
        return Task.CompletedTask;
    }

    private static Task DescribeRoute(OpenApiOperation operation, OpenApiOperationTransformerContext context, CancellationToken cancellation)
    {
        operation.RequestBody?.Content?.Remove("*/*");
        foreach (var parameter in operation.Parameters?.OfType<OpenApiParameter>() ?? [])
        {
            parameter.Name = JsonNamingPolicy.CamelCase.ConvertName(parameter.Name!);
        }

        if (context.Description.ActionDescriptor.EndpointMetadata.OfType<RouteAccess>().SingleOrDefault() is { } access)
        {
            operation.Description = access.Right is { } right ? $"Roles: {string.Join(", ", Rights.RolesWith(right).Select(role => Query.Spell(role)))}." : "Any caller with a valid token.";
            operation.Security = [new OpenApiSecurityRequirement { [new OpenApiSecuritySchemeReference(BearerToken.Scheme, context.Document)] = [] }];
        }

        if (HttpMethods.IsPost(context.Description.HttpMethod!))
        {
            (operation.Parameters ??= []).Add(new OpenApiParameter
            {
                Name = Idempotency.Header,
                In = ParameterLocation.Header,
                Description = "A repeat within 24 hours gets the first answer again, and does nothing.",
                Schema = new OpenApiSchema { Type = JsonSchemaType.String },
            });
        }

        return Task.CompletedTask;
    }
}
