using System.Text.Json;
using Restow.Agent.Api;
using Restow.Contracts;
using Restow.Hosting.Webhooks;

namespace Restow.Agent.Nodes;

internal sealed class WebhookException(string message) : Exception(message);

/// <summary>Tells the user's own system that a node is wanted, or may be ended.</summary>
internal sealed class NodeWebhook(LiveCluster cluster)
{
    private const int MaxAttempts = 8;
    private static readonly TimeSpan MaxWait = TimeSpan.FromMinutes(1);

    /// <param name="isStillWanted">Asked before each further try. If it is not, the call ends with false.</param>
    public Task<bool> ReleaseAsync(Guid plan, KubeObject node, Func<Task<bool>> isStillWanted, CancellationToken cancellation) => CallAsync(
        $"{plan}-{node.Uid}",
        new { Type = "node.released", Plan = plan, Cluster = cluster.Name, Node = node.Name, ProviderId = (string?)node.Spec?["providerID"] },
        cancellation,
        isStillWanted);

    /// <param name="id">The same for every repeat.</param>
    public async Task<bool> CallAsync(string id, object message, CancellationToken cancellation, Func<Task<bool>>? isStillWanted = null)
    {
        var webhook = new SignedWebhook(cluster.Http, cluster.Settings.WebhookUrl!, cluster.Settings.WebhookSecret, cluster.Time);
        var body = JsonSerializer.Serialize(message, RestowJson.Options);
        for (var attempt = 1; await webhook.PostAsync(id, body, cancellation) is { IsDelivered: false } answer; attempt++)
        {
            if (attempt == MaxAttempts || !answer.IsWorthRetrying)
            {
                throw new WebhookException(answer.Failure);
            }

            var wait = answer.RetryAfter ?? cluster.Settings.RetryDelay * (1 << (attempt - 1));
            await Task.Delay(wait < MaxWait ? wait : MaxWait, cluster.Time, cancellation);
            if (isStillWanted is not null && !await isStillWanted())
            {
                return false;
            }
        }

        return true;
    }
}
