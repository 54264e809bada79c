using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Metadata;
using Restow.Contracts;

namespace Restow.Planner.Api;

/// <summary>An optional request body. An unknown member is an error, since a mistyped limit would otherwise be no limit.</summary>
internal sealed record JsonBody<T>(T? Value) : IEndpointParameterMetadataProvider
    where T : class
{
    private static readonly JsonSerializerOptions Strict = new(RestowJson.Options)
    {
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        AllowDuplicateProperties = false,
    };

    public static async ValueTask<JsonBody<T>?> BindAsync(HttpContext context)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body, context.RequestAborted);
        body.Position = 0;
        try
        {
            return new JsonBody<T>(body.Length == 0 ? null : JsonSerializer.Deserialize<T>(body, Strict));
        }
        catch (JsonException error)
        {
            var members = string.Join(", ", Strict.GetTypeInfo(typeof(T)).Properties.Select(property => property.Name));
            throw error.Path is ['$', '.', .. var field]
                ? new InvalidBodyException(new FieldProblem(field, $"is unknown, repeated or of the wrong type (at {error.Path}; the body takes {members})"))
                : new InputException($"The body must be a JSON object with any of: {members}.", error);
        }
    }

    // Any media type will do, as curl -d names the wrong one.
    static void IEndpointParameterMetadataProvider.PopulateMetadata(ParameterInfo parameter, EndpointBuilder builder) =>
        builder.Metadata.Add(new AcceptsMetadata(["application/json", "*/*"], typeof(T), isOptional: true));
}
