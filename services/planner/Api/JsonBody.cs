using System.Text.Json;
using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Http;
using Restow.Contracts;

namespace Restow.Planner.Api;

/// <summary>An optional request body. An unknown member is an error, since a mistyped limit would otherwise be no limit.</summary>
internal sealed record JsonBody<T>(T? Value)
    where T : class
{
    private static readonly JsonSerializerOptions Strict = new(RestowJson.Options) { UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow };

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
            var members = Strict.GetTypeInfo(typeof(T)).Properties.Select(property => property.Name);
            throw new InputException($"The body cannot be read at {error.Path ?? "$"}. It must be a JSON object with any of: {string.Join(", ", members)}.", error);
        }
    }
}
