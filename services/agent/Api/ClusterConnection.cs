using System.Net;
using System.Net.Http.Headers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s;

namespace Restow.Agent.Api;

/// <summary>
/// One request to an API server, over KubernetesClient's TLS and credentials. Bodies stay JSON: its typed models
/// drop the fields that they do not know, and a replacement must carry every field of its template.
/// </summary>
internal sealed class ClusterConnection(KubernetesClientConfiguration configuration) : IDisposable
{
    private readonly k8s.Kubernetes _client = new(configuration);

    /// <summary>Returns once the headers have come.</summary>
    /// <exception cref="ClusterException">For any answer but success, and for none.</exception>
    public async Task<HttpResponseMessage> SendAsync(HttpMethod method, string path, JsonNode? body, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, new Uri(_client.BaseUri, path))
        {
            Version = configuration.DisableHttp2 ? HttpVersion.Version11 : HttpVersion.Version20,
        };
        request.Headers.Accept.Add(new MediaTypeWithQualityHeaderValue("application/json"));
        request.Headers.UserAgent.Add(new ProductInfoHeaderValue("restow", typeof(ClusterConnection).Assembly.GetName().Version?.ToString(3)));
        request.Headers.Host = string.IsNullOrEmpty(configuration.TlsServerName) ? null : configuration.TlsServerName;
        if (body is not null)
        {
            request.Content = new StringContent(body.ToJsonString(), Encoding.UTF8, new MediaTypeHeaderValue(method == HttpMethod.Patch ? "application/merge-patch+json" : "application/json"));
        }

        try
        {
            if (_client.Credentials is { } credentials)
            {
                await credentials.ProcessHttpRequestAsync(request, cancellation);
            }

            var response = await _client.HttpClient.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, cancellation);
            return response.IsSuccessStatusCode ? response : throw await RefusalAsync(response, cancellation);
        }
        catch (Exception error) when (error is HttpRequestException or IOException or k8s.Exceptions.KubeConfigException)
        {
            throw new ClusterException($"The API server at {_client.BaseUri.Authority} cannot be reached: {error.GetBaseException().Message}", cause: error);
        }
    }

    public void Dispose() => _client.Dispose();

    private static async Task<ClusterException> RefusalAsync(HttpResponseMessage response, CancellationToken cancellation)
    {
        using (response)
        {
            JsonObject? status = null;
            try
            {
                status = JsonNode.Parse(await response.Content.ReadAsByteArrayAsync(cancellation)) as JsonObject;
            }
            catch (JsonException)
            {
                // Throttling and proxies answer in plain text; the status code then says enough.
            }

            return new ClusterException(status?["message"]?.ToString() ?? $"The API server answered {(int)response.StatusCode} {response.ReasonPhrase}.", response.StatusCode)
            {
                Reason = status?["reason"]?.ToString(),
                RetryAfter = response.Headers.RetryAfter?.Delta,
            };
        }
    }
}
