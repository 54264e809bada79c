using MassTransit;
using Microsoft.Extensions.Logging;
using Restow.Contracts.Messages;

namespace Restow.Hosting.Bus;

/// <summary>
/// Drops whatever is neither from the hub's own account nor an agent's report on its own cluster. RabbitMQ refuses a
/// message whose <c>user_id</c> is not its connection's user, so that property cannot be forged, as a body can.
/// </summary>
internal sealed partial class SenderCheck(string hubAccount, ILogger<SenderCheck> log) : IFilter<ConsumeContext>
{
    public void Probe(ProbeContext context) => context.CreateFilterScope("sender");

    public Task Send(ConsumeContext context, IPipe<ConsumeContext> next)
    {
        var sender = context.GetPayload<RabbitMqBasicConsumeContext>().Properties.UserId;
        if (sender == hubAccount || (ReportedCluster(context) is { } cluster && sender == AgentAccount.NameOf(cluster)))
        {
            return next.Send(context);
        }

        LogDropped(log, sender ?? "that did not name itself");
        return Task.CompletedTask;
    }

    // One envelope can claim several types, and so carry a message of the hub's beside a report.
    private static string? ReportedCluster(ConsumeContext context) =>
        context.ReceiveContext.ContentType.MediaType != AgentUplink.Envelope || context.SupportedMessageTypes.Count() != 1 ? null
        : context.TryGetMessage<InventoryDelta>(out var delta) ? delta.Message.Cluster
        : context.TryGetMessage<InventoryChunk>(out var chunk) ? chunk.Message.Cluster
        : context.TryGetMessage<StepReport>(out var report) ? report.Message.Cluster
        : context.TryGetMessage<StepBatchReport>(out var batch) ? ClusterOf(batch.Message)
        : null;

    private static string? ClusterOf(StepBatchReport batch) =>
        batch.Reports?.All(report => report?.Cluster == batch.Cluster) == true ? batch.Cluster : null;

    [LoggerMessage(LogLevel.Warning, "Dropped a message from the broker account {Account}: it is not the hub's, and the message is no report on that account's cluster.")]
    private static partial void LogDropped(ILogger log, string account);
}
