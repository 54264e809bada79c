using System.Text.Json;
using Restow.Simulator.Api;
using Restow.Simulator.Objects;

namespace Restow.Simulator;

/// <summary>A request to a simulated cluster, as hooks and the request log see it.</summary>
/// <param name="Verb">As RBAC names it: get, list, watch, create, update, patch or delete.</param>
/// <param name="Namespace">Empty across namespaces, and for a kind that has none.</param>
/// <param name="Name">Empty for a list or a watch. For a create it comes from the body.</param>
internal sealed record ApiRequest(string Cluster, string Verb, string Kind, string Namespace, string Name)
{
    public string? Subresource { get; init; }

    public bool DryRun { get; init; }

    public JsonElement Body { get; init; }

    /// <summary>Of a list or a watch, as it was written.</summary>
    public string LabelSelector { get; init; } = "";

    public string UserAgent { get; init; } = "";

    public ObjectKey Key => new(Kind, Namespace, Name);

    public bool IsWrite => Verb is "create" or "update" or "patch" or "delete";

    public bool IsEviction => Subresource == Evictions.Subresource;

    /// <summary>A write that is no dry run.</summary>
    public bool Mutates => IsWrite && !DryRun;

    public override string ToString() => $"{Cluster}: {Verb} {Key}{(DryRun ? " (dry run)" : "")} {(Body.Has() ? Body.GetRawText() : "")}";
}

/// <param name="StatusCode">What the cluster made of the request, before any hook replaced the answer.</param>
internal sealed record LoggedRequest(ApiRequest Request, int StatusCode, DateTimeOffset Time)
{
    public bool Succeeded => StatusCode < 300;
}
