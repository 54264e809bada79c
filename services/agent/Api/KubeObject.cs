using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Api;

/// <summary>An object as the API server last gave it.</summary>
internal sealed record KubeObject(ResourceKind Kind, JsonObject Json)
{
    public string Name => (string)Metadata["name"]!;

    public string? Namespace => (string?)Metadata["namespace"];

    public string? Uid => (string?)Metadata["uid"];

    public string? Version => (string?)Metadata["resourceVersion"];

    public DateTimeOffset CreatedAt => (DateTimeOffset?)Metadata["creationTimestamp"] ?? default;

    public bool IsDeleting => Metadata["deletionTimestamp"] is not null;

    public JsonNode Metadata => Json["metadata"]!;

    public JsonNode? Spec => Json["spec"];

    public JsonNode? Status => Json["status"];

    public int Replicas => (int?)Spec?["replicas"] ?? 1;

    /// <summary>Its controller has acted on the spec as it now stands.</summary>
    public bool IsObserved => ((long?)Status?["observedGeneration"] ?? 0) >= ((long?)Metadata["generation"] ?? 0);

    /// <summary>Of a workload. Its match expressions are left out: they could only narrow a list, and ownership does that.</summary>
    public string? PodSelector =>
        (Kind.Kind == OwnerKinds.ReplicationController ? Spec?["selector"] : Spec?["selector"]?["matchLabels"]) is JsonObject { Count: > 0 } labels
            ? string.Join(',', labels.Select(label => $"{label.Key}={label.Value}"))
            : null;

    public TimeSpan MinReady => TimeSpan.FromSeconds((int?)Spec?["minReadySeconds"] ?? 0);

    public JsonNode? Controller => Metadata["ownerReferences"].Items().FirstOrDefault(owner => (bool?)owner["controller"] == true);

    public string? ControllerKind => (string?)Controller?["kind"];

    public string? Label(string key) => (string?)Metadata["labels"]?[key];

    public string? Annotation(string key) => (string?)Metadata["annotations"]?[key];

    public bool IsControlledBy(KubeObject owner) => Controller is { } controller && (string?)controller["uid"] == owner.Uid;

    public bool IsOwnedBy(KubeObject owner) => Metadata["ownerReferences"].Items().Any(reference => (string?)reference["uid"] == owner.Uid);
}

internal static class JsonNodeExtensions
{
    /// <summary>The members of an array that may be absent.</summary>
    public static IEnumerable<JsonNode> Items(this JsonNode? array) => (array as JsonArray)?.OfType<JsonNode>() ?? [];

    /// <summary>The object under the key, which is added if it is absent.</summary>
    public static JsonObject Child(this JsonNode parent, string key) => (parent[key] ??= new JsonObject()).AsObject();
}
