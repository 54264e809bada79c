using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json.Nodes;
using Restow.Testing;

namespace Restow.Platform.Tests.Support;

internal sealed record ApiAnswer(HttpStatusCode Status, string? MediaType, JsonNode? Json)
{
    public JsonNode Body => (int)Status < 300 ? Json! : throw new InvalidOperationException($"The API answered {(int)Status}: {Json}");

    public string? Detail => (string?)Json?["detail"];
}

/// <summary>Speaks plain JSON, so that a test sees what any other program would.</summary>
internal sealed class ApiClient(string address, string? token) : IDisposable
{
    public HttpClient Http { get; } = new(new SocketsHttpHandler { Expect100ContinueTimeout = Eventually.Patience })
    {
        BaseAddress = new Uri($"{address}/api/v1/"),
        DefaultRequestHeaders = { Authorization = token is null ? null : new AuthenticationHeaderValue("Bearer", token) },
    };

    public Task<ApiAnswer> GetAsync(string path) => SendAsync(HttpMethod.Get, path, null);

    public Task<ApiAnswer> PostAsync(string path, string? body = null) => SendAsync(HttpMethod.Post, path, body);

    public Task<ApiAnswer> PutAsync(string path, string body) => SendAsync(HttpMethod.Put, path, body);

    public Task<ApiAnswer> DeleteAsync(string path) => SendAsync(HttpMethod.Delete, path, null);

    public async Task<JsonArray> ItemsAsync(string path) => (await GetAsync(path)).Body["items"]!.AsArray();

    public async Task<ApiAnswer> SendAsync(HttpMethod method, string path, string? body, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(method, path) { Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json") };
        foreach (var (name, value) in headers)
        {
            request.Headers.Add(name, value);
        }


        // A server that refuses a large body hangs up, and its answer is lost if the body is still being written.
        request.Headers.ExpectContinue = body?.Length > 100_000;
        using var response = await Http.SendAsync(request);
        var (text, type) = (await response.Content.ReadAsStringAsync(), response.Content.Headers.ContentType?.MediaType);
        return new ApiAnswer(response.StatusCode, type, type is "application/json" or "application/problem+json" ? JsonNode.Parse(text) : null);
    }

    public async Task<ApiClient> WithRoleAsync(string name, string role) =>
        new(address, (string)(await PostAsync("tokens", new JsonObject { ["name"] = name, ["role"] = role }.ToJsonString())).Body["token"]!);

    public async Task<string> ProposeAsync(string options = "{}")
    {
        var id = (string)(await PostAsync("plans", options)).Body["id"]!;
        await UntilAsync($"plans/{id}", plan => (string?)plan["state"] != "solving");
        return id;
    }

    public Task<JsonNode> EndOfAsync(string id) => UntilAsync($"plans/{id}", plan => (string?)plan["state"] is not ("approved" or "running"));

    /// <summary>After a start, or a jump of the clock, the fleet is silent until its next heartbeat.</summary>
    public Task UntilFreshAsync() => UntilAsync("fleet", fleet => fleet["clusters"]!.AsArray() is [_, ..] clusters && clusters.All(cluster => (bool)cluster!["fresh"]!));

    /// <summary>Rides out a service that is down.</summary>
    public async Task<JsonNode> UntilAsync(string path, Func<JsonNode, bool> condition)
    {
        ApiAnswer? last = null;
        try
        {
            await Eventually.HoldsAsync(async () => (last = await GetAsync(path)).Status == HttpStatusCode.OK && condition(last.Body));
            return last!.Body;
        }
        catch (TimeoutException late)
        {
            throw new TimeoutException($"{path} still answers {last?.Status}: {last?.Json?.ToJsonString()}", late);
        }
    }

    public void Dispose() => Http.Dispose();
}
