using System.Net.Http.Headers;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Testing;

/// <summary>Bare requests to a Kubernetes API, for tests that look at status codes and bodies. It shares no code with the agent's client.</summary>
internal sealed class KubeApi(HttpClient http, IDisposable? owner = null) : IDisposable
{
    public static KubeApi Of(SimulatedCluster cluster) => new(new HttpClient { BaseAddress = cluster.Address });

    /// <summary>Of the kubeconfig's current context.</summary>
    public static KubeApi Of(string kubeconfig)
    {
        var config = KubernetesClientConfiguration.BuildConfigFromConfigFile(kubeconfig);
        var client = new k8s.Kubernetes(config);
        client.HttpClient.BaseAddress = new Uri($"{config.Host.TrimEnd('/')}/");
        client.HttpClient.DefaultRequestHeaders.Authorization =
            config.AccessToken is { } token ? new("Bearer", token) : null;
        return new KubeApi(client.HttpClient, client);
    }

    /// <param name="namespace">Empty across namespaces, and for a kind that has none.</param>
    public static string PathOf(string kind, string @namespace = "", string? name = null)
    {
        var resource = Kinds.Served[kind];
        var root = resource.ApiVersion.Contains('/') ? "apis" : "api";
        var scope = resource.Namespaced && @namespace.Length > 0 ? $"/namespaces/{@namespace}" : "";
        return $"{root}/{resource.ApiVersion}{scope}/{resource.Plural}{(name is null ? "" : $"/{name}")}";
    }

    public Task<ApiReply> GetAsync(string path) => SendAsync(HttpMethod.Get, path);

    public Task<ApiReply> PostAsync(string path, JsonNode body) => SendAsync(HttpMethod.Post, path, body.ToJsonString());

    public Task<ApiReply> PutAsync(string path, JsonNode body) => SendAsync(HttpMethod.Put, path, body.ToJsonString());

    public Task<ApiReply> PatchAsync(string path, string mergePatch) => SendAsync(HttpMethod.Patch, path, mergePatch);

    public Task<ApiReply> DeleteAsync(string path, string? options = null) => SendAsync(HttpMethod.Delete, path, options);

    public async Task<IReadOnlyList<KubeObject>> ListAsync(string kind, string @namespace = "", string query = "") =>
        [.. (await GetAsync($"{PathOf(kind, @namespace)}?{query}")).Succeeded().Body.Items("items").Select(item => new KubeObject(kind, item))];

    /// <summary>Returns once the server has accepted the watch. Each element is an event, with its type and object.</summary>
    public async Task<IAsyncEnumerable<JsonElement>> WatchAsync(string path, string query, CancellationToken cancellation)
    {
        var response = await http.GetAsync($"{path}?watch=true&{query}", HttpCompletionOption.ResponseHeadersRead, cancellation);
        return ReadEventsAsync(response.EnsureSuccessStatusCode(), cancellation);
    }

    public async Task<ApiReply> SendAsync(HttpMethod method, string path, string? body = null)
    {
        using var request = new HttpRequestMessage(method, path);
        if (body is not null)
        {
            request.Content = new StringContent(body, new MediaTypeHeaderValue(method == HttpMethod.Patch ? "application/merge-patch+json" : "application/json"));
        }

        using var response = await http.SendAsync(request);
        return new ApiReply((int)response.StatusCode, JsonElement.Parse(await response.Content.ReadAsStringAsync()), response.Headers.RetryAfter?.Delta);
    }

    public async Task<bool> IsReadyAsync()
    {
        try
        {
            using var response = await http.GetAsync("readyz");
            return response.IsSuccessStatusCode;
        }
        catch (HttpRequestException)
        {
            return false;
        }
    }

    public void Dispose() => (owner ?? http).Dispose();

    private static async IAsyncEnumerable<JsonElement> ReadEventsAsync(HttpResponseMessage response, [EnumeratorCancellation] CancellationToken cancellation)
    {
        using (response)
        {
            using var reader = new StreamReader(await response.Content.ReadAsStreamAsync(cancellation));
            while (await reader.ReadLineAsync(cancellation) is { } line)
            {
                yield return JsonElement.Parse(line);
            }
        }
    }
}

internal sealed record ApiReply(int Code, JsonElement Body, TimeSpan? RetryAfter)
{
    public KubeObject Item => new(Succeeded().Body.Text("kind") ?? "", Body);

    /// <summary>The HTTP status, and the reason in the Status object.</summary>
    public (int Code, string? Reason) Refusal => (Code, Body.Text("reason"));

    public ApiReply Succeeded() => Code < 300 ? this : throw new InvalidOperationException($"The API answered {Code}: {Body}");
}
