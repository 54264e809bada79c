using System.Net;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Api;

/// <summary>The Kubernetes API, with paging, retries and a limit on requests in flight. Every write is conditional, so a retry is safe.</summary>
internal sealed class ClusterApi(KubernetesClientConfiguration configuration, TimeSpan retryDelay, TimeProvider time) : IDisposable
{
    public static readonly ResourceKind Lease = new("Lease", "coordination.k8s.io/v1", "leases", Namespaced: true);

    private const int PageSize = 500;
    private static readonly TimeSpan RequestTimeout = TimeSpan.FromSeconds(60);

    private readonly ClusterConnection _connection = new(configuration);
    private readonly ApiRetries _retries = new(retryDelay, time);
    private readonly RequestGate _inFlight = new(16);

    /// <summary>Null if it does not exist.</summary>
    public Task<KubeObject?> GetAsync(ResourceKind kind, string? space, string name, CancellationToken cancellation) =>
        UnlessAsync(HttpMethod.Get, kind, PathOf(kind, space, name), null, error => error.Status == HttpStatusCode.NotFound, cancellation);

    public async Task<List<KubeObject>> ListAsync(ResourceKind kind, string? space, string? labels, string? fields, CancellationToken cancellation) =>
        (await ReadPagesAsync(
            PathOf(kind, space) + Query(("limit", $"{PageSize}"), ("labelSelector", labels), ("fieldSelector", fields)),
            item => new KubeObject(kind, JsonObject.Create(item.Clone())!),
            cancellation)).Items;

    /// <summary>Every object of the kind, mapped a page at a time, and the resource version to watch from.</summary>
    public Task<(List<T> Items, string Version)> ListAllAsync<T>(ResourceKind kind, Func<JsonElement, T> map, CancellationToken cancellation) =>
        ReadPagesAsync(PathOf(kind, null) + Query(("limit", $"{PageSize}")), map, cancellation);

    /// <summary>Throws unless the kind can be listed.</summary>
    public async Task ProbeAsync(ResourceKind kind, CancellationToken cancellation) =>
        await SendAsync(HttpMethod.Get, PathOf(kind, null) + Query(("limit", "1")), null, cancellation);

    /// <summary>The server ends the stream after <paramref name="duration"/>.</summary>
    public Task<HttpResponseMessage> WatchAsync(ResourceKind kind, string version, TimeSpan duration, CancellationToken cancellation) =>
        _connection.SendAsync(
            HttpMethod.Get,
            PathOf(kind, null) + Query(("watch", "true"), ("allowWatchBookmarks", "true"), ("resourceVersion", version), ("timeoutSeconds", $"{(int)Math.Ceiling(duration.TotalSeconds)}")),
            null,
            cancellation);

    /// <summary>Null if the name is taken, perhaps by an earlier try of this very call.</summary>
    public Task<KubeObject?> CreateAsync(KubeObject item, bool dryRun, CancellationToken cancellation) =>
        UnlessAsync(HttpMethod.Post, item.Kind, PathOf(item.Kind, item.Namespace) + (dryRun ? "?dryRun=All" : ""), item.Json, error => error.Reason == "AlreadyExists", cancellation);

    /// <summary>Null if the object has changed or gone since it was read. The caller reads it again, and decides again.</summary>
    public Task<KubeObject?> PatchAsync(KubeObject item, Patch patch, CancellationToken cancellation) =>
        UnlessAsync(HttpMethod.Patch, item.Kind, PathOf(item), patch.For(item), IsOutdated, cancellation);

    /// <summary>Patches until it works, deciding anew after each conflict. Returns the object as it then stands, or null if it has gone.</summary>
    /// <param name="decide">Returns null to leave the object as it is.</param>
    public async Task<KubeObject?> UpdateAsync(KubeObject? item, Func<KubeObject, Patch?> decide, CancellationToken cancellation)
    {
        while (item is not null && decide(item) is { } patch)
        {
            if (await PatchAsync(item, patch, cancellation) is { } patched)
            {
                return patched;
            }

            var current = await GetAsync(item.Kind, item.Namespace, item.Name, cancellation);
            item = current?.Uid == item.Uid ? current : null;
        }

        return item;
    }

    /// <inheritdoc cref="PatchAsync"/>
    public Task<KubeObject?> ReplaceAsync(KubeObject item, CancellationToken cancellation) =>
        UnlessAsync(HttpMethod.Put, item.Kind, PathOf(item), item.Json, IsOutdated, cancellation);

    /// <summary>False if the object has changed or gone since it was read.</summary>
    public async Task<bool> DeleteAsync(KubeObject item, CancellationToken cancellation)
    {
        var options = new JsonObject { ["preconditions"] = new JsonObject { ["uid"] = item.Uid, ["resourceVersion"] = item.Version } };
        return await UnlessAsync(HttpMethod.Delete, item.Kind, PathOf(item), options, IsOutdated, cancellation) is not null;
    }

    /// <summary>One try, since whether to ask again rests on the pod's siblings. It does nothing if the pod has gone, or another has its name.</summary>
    /// <exception cref="ClusterException">With 429 while a disruption budget allows none.</exception>
    public async Task EvictAsync(KubeObject pod, CancellationToken cancellation)
    {
        var eviction = new JsonObject
        {
            ["apiVersion"] = "policy/v1",
            ["kind"] = "Eviction",
            ["metadata"] = new JsonObject { ["name"] = pod.Name, ["namespace"] = pod.Namespace },
            ["deleteOptions"] = new JsonObject { ["preconditions"] = new JsonObject { ["uid"] = pod.Uid } },
        };
        try
        {
            await SendOnceAsync(HttpMethod.Post, $"{PathOf(pod)}/eviction", eviction, cancellation);
        }
        catch (ClusterException error) when (IsOutdated(error))
        {
            // The caller looks at the pod again in any case.
        }
    }

    public void Dispose() => _connection.Dispose();

    private static bool IsOutdated(ClusterException error) => error.Status is HttpStatusCode.Conflict or HttpStatusCode.NotFound;

    private static List<JsonElement> ItemsOf(JsonElement page) =>
        page.TryGetProperty("items", out var items) && items.ValueKind == JsonValueKind.Array ? [.. items.EnumerateArray()] : [];

    private static string PathOf(KubeObject item) => PathOf(item.Kind, item.Namespace, item.Name);

    private static string PathOf(ResourceKind kind, string? space, string? name = null) =>
        $"{(kind.ApiVersion == "v1" ? "api" : "apis")}/{kind.ApiVersion}/{(space is null ? "" : $"namespaces/{Segment(space)}/")}{kind.Plural}{(name is null ? "" : $"/{Segment(name)}")}";

    // Names come from messages. Escaping alone would let these through, to address another path.
    private static string Segment(string name) =>
        name is "" or "." or ".." ? throw new ClusterException($"'{name}' is not an object's name.", HttpStatusCode.BadRequest) : Uri.EscapeDataString(name);

    private static string Query(params (string Name, string? Value)[] parameters) =>
        "?" + string.Join('&', parameters.Where(parameter => parameter.Value is not null).Select(parameter => $"{parameter.Name}={Uri.EscapeDataString(parameter.Value!)}"));

    private async Task<(List<T> Items, string Version)> ReadPagesAsync<T>(
        string path, Func<JsonElement, T> map, CancellationToken cancellation) =>
        await ApiRetries.Lists.ExecuteAsync(async _ =>
        {
            (List<T> Items, string Version) list = ([], "");
            await foreach (var page in PagesAsync(path, cancellation))
            {
                // Metrics cannot be watched, and have no version.
                list.Version = page.GetProperty("metadata").TryGetProperty("resourceVersion", out var version) ? version.GetString()! : "";
                list.Items.AddRange(ItemsOf(page).Select(map));
            }

            return list;
        }, cancellation);

    private async IAsyncEnumerable<JsonElement> PagesAsync(string path, [EnumeratorCancellation] CancellationToken cancellation)
    {
        string? next = null;
        do
        {
            using var page = JsonDocument.Parse(await SendAsync(HttpMethod.Get, next is null ? path : $"{path}&continue={Uri.EscapeDataString(next)}", null, cancellation));
            next = page.RootElement.GetProperty("metadata").TryGetProperty("continue", out var token) ? token.GetString() : null;
            yield return page.RootElement;
        }
        while (!string.IsNullOrEmpty(next));
    }

    private async Task<KubeObject?> UnlessAsync(HttpMethod method, ResourceKind kind, string path, JsonNode? body, Func<ClusterException, bool> isExpected, CancellationToken cancellation)
    {
        try
        {
            return new KubeObject(kind, JsonNode.Parse(await SendAsync(method, path, body, cancellation))!.AsObject());
        }
        catch (ClusterException error) when (isExpected(error))
        {
            return null;
        }
    }

    private async Task<byte[]> SendAsync(HttpMethod method, string path, JsonNode? body, CancellationToken cancellation)
    {
        // A Lease must be renewed on time, however many other requests wait.
        var gate = path.Contains(Lease.ApiVersion, StringComparison.Ordinal) ? null : _inFlight;
        await (gate?.EnterAsync(cancellation) ?? Task.CompletedTask);
        try
        {
            // The request keeps its place in flight while it waits, so that a throttled agent slows down as a whole.
            return await _retries.SendAsync(method, () => SendOnceAsync(method, path, body, cancellation), cancellation);
        }
        finally
        {
            gate?.Leave();
        }
    }

    private async Task<byte[]> SendOnceAsync(HttpMethod method, string path, JsonNode? body, CancellationToken cancellation)
    {
        // A write that has left is seen through: cut short, it could land after the undo that should follow it.
        cancellation.ThrowIfCancellationRequested();
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(method == HttpMethod.Get ? cancellation : CancellationToken.None);
        limit.CancelAfter(RequestTimeout);
        try
        {
            using var response = await _connection.SendAsync(method, path, body, limit.Token);
            return await response.Content.ReadAsByteArrayAsync(limit.Token);
        }
        catch (Exception error) when (error is OperationCanceledException or HttpRequestException or IOException && !cancellation.IsCancellationRequested)
        {
            throw new ClusterException($"The API server gave no whole answer: {error.Message}", cause: error);
        }
    }
}
