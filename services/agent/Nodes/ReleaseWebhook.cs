using System.Text.Json;
using Restow.Agent.Api;
using Restow.Contracts;
using Restow.Hosting.Webhooks;

namespace Restow.Agent.Nodes;

internal sealed class WebhookException(string message) : Exception(message);

/// <summary>Tells the user's own system that a node may be ended. Its id is the same for every repeat.</summary>
internal sealed class ReleaseWebhook(LiveCluster cluster)
{
    private const int MaxAttempts = 8;
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    /// <param name="isStillWanted">Asked before each further try. If it is not, the call ends with false.</param>
    public async Task<bool> CallAsync(Guid plan, KubeObject node, Func<Task<bool>> isStillWanted, CancellationToken cancellation)
    {
        var webhook = new SignedWebhook(cluster.Http, cluster.Settings.WebhookUrl!, cluster.Settings.WebhookSecret, cluster.Time);
        var body = JsonSerializer.Serialize(
            new { Type = "node.released", Plan = plan, Cluster = cluster.Name, Node = node.Name, ProviderId = (string?)node.Spec?["providerID"] },
            RestowJson.Options);
        for (var attempt = 1; await webhook.PostAsync($"{plan}-{node.Uid}", body, cancellation) is { IsDelivered: false } answer; attempt++)
        {
            if (attempt == MaxAttempts || !answer.IsWorthRetrying)
            {
                throw new WebhookException(answer.Failure);
            }

            var wait = answer.RetryAfter ?? cluster.Settings.RetryDelay * (1 << (attempt - 1));
            await Task.Delay(wait < MaxWait ? wait : MaxWait, cluster.Time, cancellation);
            if (!await isStillWanted())
            {
                return false;
            }
        }

        return true;
    }
}
