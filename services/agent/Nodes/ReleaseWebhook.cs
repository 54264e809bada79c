using System.Globalization;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Restow.Agent.Api;
using Restow.Contracts;

namespace Restow.Agent.Nodes;

internal sealed class WebhookException(string message) : Exception(message);

/// <summary>Tells the user's own system that a node may be ended. Its id is the same for every repeat.</summary>
internal sealed class ReleaseWebhook(LiveCluster cluster)
{
    private const int MaxAttempts = 8;
    private static readonly TimeSpan AttemptTimeout = TimeSpan.FromSeconds(15);
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    public async Task CallAsync(Guid plan, KubeObject node, CancellationToken cancellation)
    {
        var body = JsonSerializer.Serialize(
            new { Type = "node.released", Plan = plan, Cluster = cluster.Name, Node = node.Name, ProviderId = (string?)node.Spec?["providerID"] },
            RestowJson.Options);
        for (var attempt = 1; ; attempt++)
        {
            var (status, retryAfter) = await PostAsync($"{plan}-{node.Uid}", body, cancellation);
            if (status is >= HttpStatusCode.OK and < HttpStatusCode.MultipleChoices)
            {
                return;
            }

            if (attempt == MaxAttempts || status is not (null or HttpStatusCode.RequestTimeout or HttpStatusCode.TooManyRequests or >= HttpStatusCode.InternalServerError))
            {
                // The address is left out, as it may hold a secret.
                throw new WebhookException(status is null ? "the webhook does not answer." : $"the webhook answered {(int)status}.");
            }

            var wait = retryAfter ?? cluster.Settings.RetryDelay * (1 << (attempt - 1));
            await Task.Delay(wait < MaxWait ? wait : MaxWait, cluster.Time, cancellation);
        }
    }

    private async Task<(HttpStatusCode? Status, TimeSpan? RetryAfter)> PostAsync(string id, string body, CancellationToken cancellation)
    {
        var timestamp = cluster.Now.ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        var signature = HMACSHA256.HashData(Encoding.UTF8.GetBytes(cluster.Settings.WebhookSecret!), Encoding.UTF8.GetBytes($"{id}.{timestamp}.{body}"));
        using var request = new HttpRequestMessage(HttpMethod.Post, cluster.Settings.WebhookUrl)
        {
            Content = new StringContent(body, Encoding.UTF8, "application/json"),
            Headers = { { "webhook-id", id }, { "webhook-timestamp", timestamp }, { "webhook-signature", $"v1,{Convert.ToBase64String(signature)}" } },
        };
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(AttemptTimeout);
        try
        {
            using var response = await cluster.Http.SendAsync(request, HttpCompletionOption.ResponseHeadersRead, limit.Token);
            return (response.StatusCode, response.Headers.RetryAfter?.Delta);
        }
        catch (Exception error) when (error is HttpRequestException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            return default;
        }
    }
}
