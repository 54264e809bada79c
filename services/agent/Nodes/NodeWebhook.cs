using System.Text.Json;
using Polly;
using Restow.Agent.Api;
using Restow.Contracts;
using Restow.Hosting.Webhooks;

namespace Restow.Agent.Nodes;

internal sealed class WebhookException(string message) : Exception(message);

/// <summary>Tells the user's own system that a node is wanted, or may be ended.</summary>
internal sealed class NodeWebhook(LiveCluster cluster)
{
    private const int MaxRetries = 7;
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
        var isRetry = false;
        var last = await Retries().ExecuteAsync<WebhookAnswer?>(async _ =>
        {
            if (isRetry && isStillWanted is not null && !await isStillWanted())
            {
                return null;
            }

            isRetry = true;
            return await webhook.PostAsync(id, body, cancellation);
        }, cancellation);
        return last is { IsDelivered: false } ? throw new WebhookException(last.Value.Failure) : last is not null;
    }

    private ResiliencePipeline<WebhookAnswer?> Retries() => new ResiliencePipelineBuilder<WebhookAnswer?> { TimeProvider = cluster.Time }.AddRetry(new()
    {
        MaxRetryAttempts = MaxRetries,
        Delay = cluster.Settings.RetryDelay,
        MaxDelay = MaxWait,
        BackoffType = DelayBackoffType.Exponential,
        DelayGenerator = retry => ValueTask.FromResult(retry.Outcome.Result?.RetryAfter is var asked && asked > MaxWait ? MaxWait : asked),
        ShouldHandle = retry => ValueTask.FromResult(retry.Outcome.Result is { IsDelivered: false, IsWorthRetrying: true }),
    }).Build();
}
