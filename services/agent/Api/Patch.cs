using System.Text.Json.Nodes;

namespace Restow.Agent.Api;

/// <summary>A JSON merge patch. A null value removes its key.</summary>
internal sealed class Patch
{
    private readonly JsonObject _json = [];

    public Patch Label(string key, string? value) => Set(_json.Child("metadata").Child("labels"), key, value);

    public Patch Annotation(string key, string? value) => Set(_json.Child("metadata").Child("annotations"), key, value);

    /// <summary>A merge patch replaces a list whole.</summary>
    public Patch Owners(IEnumerable<JsonNode> references) =>
        Set(_json.Child("metadata"), "ownerReferences", new JsonArray([.. references.Select(reference => reference.DeepClone())]));

    public Patch Spec(string key, JsonNode? value) => Set(_json.Child("spec"), key, value);

    /// <summary>Applies only to the object exactly as it was read.</summary>
    public JsonObject For(KubeObject item)
    {
        _json.Child("metadata")["resourceVersion"] = item.Version;
        return _json;
    }

    private Patch Set(JsonObject parent, string key, JsonNode? value)
    {
        parent[key] = value;
        return this;
    }
}
