using System.Net;
using System.Net.Http.Headers;
using System.Net.Http.Json;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;
using Polly;
using Restow.Contracts;

namespace Restow.Cli.Client;

/// <param name="isPassing">The server is away or busy, and may answer later.</param>
internal sealed class ServerException(string message, bool isPassing = false) : IOException(message)
{
    public bool IsPassing => isPassing;
}

/// <summary>Calls a gateway's API. A refusal becomes an exception with the server's own words.</summary>
internal sealed class ServerClient(Uri server, string token) : IDisposable
{
    private static readonly ResiliencePipeline Retries = new ResiliencePipelineBuilder().AddRetry(new()
    {
        MaxRetryAttempts = 2,
        Delay = TimeSpan.FromSeconds(1),
        ShouldHandle = new PredicateBuilder().Handle<ServerException>(error => error.IsPassing),
    }).Build();

    private readonly HttpClient _http = new()
    {
        BaseAddress = new Uri($"{server.GetLeftPart(UriPartial.Path).TrimEnd('/')}/api/v1/"),
        DefaultRequestHeaders = { Authorization = new AuthenticationHeaderValue("Bearer", token) },
        Timeout = TimeSpan.FromMinutes(2),
    };

    public async Task<T> ReadAsync<T>(HttpMethod method, string path, object? body, CancellationToken cancellation)
    {
        using var response = await SendAsync(method, path, body, cancellation);
        return await JsonOfAsync<T>(response, cancellation) ?? throw new ServerException($"{server.Authority} does not answer as a Restow gateway does. Check --server.");
    }

    /// <summary>Every try of a POST has the same idempotency key, so one that got through unheard is not done again.</summary>
    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, object? body, CancellationToken cancellation)
    {
        var key = Guid.NewGuid().ToString();
        return await Retries.ExecuteAsync(async _ =>
        {
            using var request = new HttpRequestMessage(method, path);
            request.Content = body is null ? null : JsonContent.Create(body, options: RestowJson.Options);
            request.Headers.Add("Idempotency-Key", key);
            return await SendAsync(request, cancellation);
        }, cancellation);
    }

    public void Dispose() => _http.Dispose();

    private static async Task<T?> JsonOfAsync<T>(HttpResponseMessage response, CancellationToken cancellation)
    {
        try
        {
            return await response.Content.ReadFromJsonAsync<T>(RestowJson.Options, cancellation);
        }
        catch (JsonException)
        {
            return default;
        }
    }

    private async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellation)
    {
        HttpResponseMessage response;
        try
        {
            response = await _http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            throw new ServerException($"{server.Authority} does not answer: {error.Message}", isPassing: true);
        }

        if (response.IsSuccessStatusCode)
        {
            return response;
        }

        using (response)
        {
            var cause = (await JsonOfAsync<ProblemDetails>(response, cancellation))?.Detail ?? $"{server.Authority} answered {(int)response.StatusCode} {response.ReasonPhrase}.";
            throw response.StatusCode switch
            {
                HttpStatusCode.BadRequest or HttpStatusCode.NotFound or HttpStatusCode.RequestEntityTooLarge => new InputException(cause),
                var status => new ServerException(cause, isPassing: status is HttpStatusCode.TooManyRequests or HttpStatusCode.BadGateway or HttpStatusCode.ServiceUnavailable or HttpStatusCode.GatewayTimeout),
            };
        }
    }
}
