using System.Diagnostics;
using System.Globalization;
using System.Text.Json;
using RabbitMQ.Client;
using Restow.Contracts;
using Restow.Hosting.Telemetry;

namespace Restow.Hosting.Bus;

/// <summary>
/// How an agent sends. MassTransit declares every exchange that it sends to, and the right to declare one is also the
/// right to delete it, which no agent may have over the hub's. So this only posts, in MassTransit's envelope.
/// </summary>
internal sealed class AgentUplink(BrokerAddress broker) : IMessageSender, IAsyncDisposable
{
    public const string Envelope = "application/vnd.masstransit+json";

    private readonly SemaphoreSlim _turn = new(1);
    private IConnection? _connection;
    private IChannel? _channel;

    public Task SendAsync(string queue, object message, CancellationToken cancellation) => BusSender.WithinPatience(token => PostAsync(queue, message, token), cancellation);

    public Task PublishAsync(object message, CancellationToken cancellation) => SendAsync(AgentAccount.ExchangeOf(message.GetType()), message, cancellation);

    public async ValueTask DisposeAsync()
    {
        await DisconnectAsync();
        _turn.Dispose();
    }

    private async Task PostAsync(string exchange, object message, CancellationToken cancellation)
    {
        using var span = PlanTrace.StartSending(message);
        var body = JsonSerializer.SerializeToUtf8Bytes(
            new { MessageId = Guid.NewGuid(), MessageType = new[] { $"urn:message:{AgentAccount.ExchangeOf(message.GetType())}" }, Message = message },
            RestowJson.Options);
        var properties = new BasicProperties
        {
            ContentType = Envelope,
            UserId = broker.User,
            Expiration = BusSender.TimeToLive.TotalMilliseconds.ToString(CultureInfo.InvariantCulture),
            Headers = Activity.Current?.Id is { } trace ? new Dictionary<string, object?> { ["MT-Activity-Id"] = trace } : null,
        };
        await _turn.WaitAsync(cancellation);
        try
        {
            // An exchange that the hub has yet to declare closes the channel, and the caller's next try opens another.
            _channel = _channel is { IsOpen: true } ? _channel : await ConnectAsync(cancellation);
            await _channel.BasicPublishAsync(exchange, routingKey: "", mandatory: false, properties, body, cancellation);
        }
        finally
        {
            _turn.Release();
        }
    }

    private async Task<IChannel> ConnectAsync(CancellationToken cancellation)
    {
        await DisconnectAsync();
        _connection = await new ConnectionFactory
        {
            HostName = broker.Host,
            Port = broker.Port,
            VirtualHost = broker.VirtualHost,
            UserName = broker.User,
            Password = broker.Password,
            RequestedHeartbeat = BrokerAddress.Heartbeat,
            AutomaticRecoveryEnabled = false,
            Ssl = new SslOption(broker.Host, enabled: broker.UsesTls) { CertificateValidationCallback = broker.Trusts },
        }.CreateConnectionAsync(cancellation);
        return await _connection.CreateChannelAsync(new CreateChannelOptions(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true), cancellation);
    }

    private async Task DisconnectAsync()
    {
        var connection = _connection;
        (_connection, _channel) = (null, null);
        if (connection is not null)
        {
            await connection.DisposeAsync();
        }
    }
}
