using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Simulator.Objects;

namespace Restow.Simulator;

/// <summary>One version of a Kubernetes object. It never changes, so any thread may keep and read it.</summary>
internal sealed class KubeObject(string kind, JsonElement json)
{
    public string Kind => kind;

    public JsonElement Json => json;

    /// <summary>Empty for an object that belongs to no namespace.</summary>
    public string Namespace { get; } = json.Text("metadata", "namespace") ?? "";

    public string Name { get; } = json.Text("metadata", "name") ?? "";

    public string Uid { get; } = json.Text("metadata", "uid") ?? "";

    public bool Deleting { get; } = json.Has("metadata", "deletionTimestamp");

    /// <summary>Of a pod; null while it is not bound.</summary>
    public string? NodeName { get; } = json.Text("spec", "nodeName") is { Length: > 0 } node ? node : null;

    public ObjectKey Key => new(kind, Namespace, Name);

    public string ResourceVersion => json.Text("metadata", "resourceVersion") ?? "";

    public int Generation => json.Count("metadata", "generation");

    public DateTimeOffset? CreatedAt => json.Time("metadata", "creationTimestamp");

    public JsonElement Spec => json.At("spec");

    public JsonElement Status => json.At("status");

    public IReadOnlyDictionary<string, string> Labels => field ??= json.Map("metadata", "labels");

    public IReadOnlyDictionary<string, string> Annotations => field ??= json.Map("metadata", "annotations");

    public IReadOnlyList<Owner> Owners => field ??=
    [
        .. json.Items("metadata", "ownerReferences").Select(owner =>
            new Owner(owner.Text("kind") ?? "", owner.Text("name") ?? "", owner.Text("uid") ?? "", owner.Flag("controller"))),
    ];

    public Owner? Controller => Owners.FirstOrDefault(owner => owner.IsController);

    /// <summary>Of a pod or a node: its Ready condition is true.</summary>
    public bool Ready => Condition("Ready").Text("status") == "True";

    /// <summary>Of a pod: Ready and not terminating, so that a Service sends it traffic.</summary>
    public bool Serving => !Deleting && Ready;

    public string? Phase => Status.Text("phase");

    public bool Finished => Phase is "Succeeded" or "Failed";

    /// <summary>Of a pod: it counts towards its controller's replicas.</summary>
    public bool Active => !Deleting && !Finished;

    /// <summary>Of a pod: what it reserves on its node.</summary>
    public Amounts Requests => field ??= Amounts.OfPod(Spec, "requests");

    /// <summary>Of a node: it is cordoned.</summary>
    public bool Unschedulable => Spec.Flag("unschedulable");

    /// <summary>Of a workload: how many pods it asks for.</summary>
    public int Replicas => Spec.Number("replicas") ?? 1;

    public JsonElement Condition(string type) => Status.Items("conditions").FirstOrDefault(condition => condition.Text("type") == type);

    /// <summary>A copy to edit.</summary>
    public JsonObject Edit() => JsonObject.Create(json)!;

    public override string ToString() => Key.ToString();
}

internal sealed record Owner(string Kind, string Name, string Uid, bool IsController);

internal readonly record struct ObjectKey(string Kind, string Namespace, string Name)
{
    public override string ToString() => Namespace.Length == 0 ? $"{Kind} {Name}" : $"{Kind} {Namespace}/{Name}";
}
