using MassTransit;
using Restow.Hosting.Telemetry;

namespace Restow.Hosting.Bus;

internal sealed class BusSender(IBus bus) : IMessageSender
{
    /// <summary>Whatever still matters is sent again, so the queue of a service that is down need not grow.</summary>
    public static readonly TimeSpan TimeToLive = TimeSpan.FromMinutes(5);

    // Left alone, MassTransit waits for a broker that is down for as long as it takes.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private static readonly IPipe<SendContext> Expiring = Pipe.Execute<SendContext>(send => send.TimeToLive = TimeToLive);

    public Task SendAsync(string queue, object message, CancellationToken cancellation) => WithinPatience(async token =>
    {
        using var span = PlanTrace.StartSending(message);
        var endpoint = await bus.GetSendEndpoint(new Uri($"queue:{queue}"));
        await endpoint.Send(message, message.GetType(), Expiring, token);
    }, cancellation);

    public Task PublishAsync(object message, CancellationToken cancellation) =>
        WithinPatience(token => bus.Publish(message, message.GetType(), token), cancellation);

    public static async Task WithinPatience(Func<CancellationToken, Task> send, CancellationToken cancellation)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(Patience);
        try
        {
            await send(limit.Token).WaitAsync(limit.Token);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new TimeoutException($"The broker took no message for {Patience.TotalSeconds:0} s.");
        }
    }
}
