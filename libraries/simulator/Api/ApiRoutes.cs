using System.Text.Json;
using Microsoft.AspNetCore.Http;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Api;

/// <summary>Reads the verb, kind and name out of a Kubernetes URL.</summary>
internal static class ApiRoutes
{
    public static async Task<ApiRequest> ReadAsync(string cluster, HttpRequest http)
    {
        var (apiVersion, rest) = (http.Path.Value ?? "").Split('/', StringSplitOptions.RemoveEmptyEntries) switch
        {
            ["api", var version, .. var tail] => (version, tail),
            ["apis", var group, var version, .. var tail] => ($"{group}/{version}", tail),
            _ => throw NoSuchResource(),
        };
        var @namespace = "";
        if (rest is ["namespaces", var scope, not "status", ..])
        {
            (@namespace, rest) = (scope, rest[2..]);
        }

        var kind = Kinds.Served.Values.FirstOrDefault(kind => kind.ApiVersion == apiVersion && kind.Plural == rest.FirstOrDefault());
        if (kind is null || rest is not ([_] or [_, _] or [_, _, "status"] or ["pods", _, Evictions.Subresource]) || (@namespace.Length > 0 && !kind.Namespaced))
        {
            throw NoSuchResource();
        }

        var verb = VerbOf(http, named: rest.Length > 1 && !(rest is [_, _, Evictions.Subresource] && http.Method == "POST"));
        if (kind.Namespaced && @namespace.Length == 0 && verb is not ("list" or "watch"))
        {
            throw NoSuchResource();
        }

        var body = await ReadBodyAsync(http);
        return new ApiRequest(cluster, verb, kind.Kind, @namespace, rest.ElementAtOrDefault(1) ?? body.Text("metadata", "name") ?? "")
        {
            Subresource = rest.ElementAtOrDefault(2),
            DryRun = http.Query["dryRun"] == "All" || (verb == "delete" && body.Texts("dryRun") is ["All"]),
            Body = body,
            LabelSelector = http.Query["labelSelector"].ToString(),
            UserAgent = http.Headers.UserAgent.ToString(),
        };
    }

    public static bool IsSet(this IQueryCollection query, string name) => query[name].ToString() is "1" or "true" or "True";

    private static string VerbOf(HttpRequest http, bool named) => (http.Method, named) switch
    {
        ("GET", true) => "get",
        ("GET", false) => http.Query.IsSet("watch") ? "watch" : "list",
        ("POST", false) => "create",
        ("PUT", true) => "update",
        ("DELETE", true) => "delete",
        ("PATCH", true) => http.ContentType?.Split(';')[0] == "application/merge-patch+json"
            ? "patch"
            : throw new ApiException(415, "UnsupportedMediaType", "the simulator accepts only application/merge-patch+json"),
        _ => throw new ApiException(405, "MethodNotAllowed", "the server does not allow this method on the requested resource"),
    };

    private static async Task<JsonElement> ReadBodyAsync(HttpRequest http)
    {
        using var buffer = new MemoryStream();
        await http.Body.CopyToAsync(buffer);
        try
        {
            return buffer.Length == 0 ? default : JsonSerializer.Deserialize<JsonElement>(buffer.ToArray());
        }
        catch (JsonException error)
        {
            throw ApiException.BadRequest($"the body is not JSON: {error.Message}");
        }
    }

    private static ApiException NoSuchResource() => new(404, "NotFound", "the server could not find the requested resource");
}
