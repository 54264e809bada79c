namespace Restow.Hosting.Bus;

/// <summary>The way out to the bus. Both calls throw if the broker does not take the message soon.</summary>
internal interface IMessageSender
{
    Task SendAsync(string queue, object message, CancellationToken cancellation);

    /// <summary>To every process that listens for the message's type.</summary>
    Task PublishAsync(object message, CancellationToken cancellation);
}
