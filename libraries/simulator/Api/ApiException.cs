using System.Text.Json.Nodes;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Api;

/// <summary>A refusal, in the words of the real API server.</summary>
internal sealed class ApiException(int code, string reason, string message) : Exception(message)
{
    public int Code => code;

    public static ApiException BadRequest(string message) => new(400, "BadRequest", message);

    public static ApiException Forbidden(ObjectKey key, string why) => new(403, "Forbidden", $"{Named(key)} is forbidden: {why}");

    public static ApiException NotFound(ObjectKey key) => new(404, "NotFound", $"{Named(key)} not found");

    public static ApiException AlreadyExists(ObjectKey key) => new(409, "AlreadyExists", $"{Named(key)} already exists");

    public static ApiException Conflict(ObjectKey key, string why) => new(409, "Conflict", $"Operation cannot be fulfilled on {Named(key)}: {why}");

    public static ApiException Expired(string message) => new(410, "Expired", message);

    public static ApiException Invalid(ObjectKey key, string why) => new(422, "Invalid", $"{key.Kind} \"{key.Name}\" is invalid: {why}");

    public JsonObject ToStatus() => new()
    {
        ["kind"] = "Status",
        ["apiVersion"] = "v1",
        ["metadata"] = new JsonObject(),
        ["status"] = "Failure",
        ["message"] = Message,
        ["reason"] = reason,
        ["code"] = code,
    };

    private static string Named(ObjectKey key) => $"{Kinds.ResourceName(key.Kind)} \"{key.Name}\"";
}
