using System.Net.Http.Json;
using System.Text.Json;
using RabbitMQ.Client;
using RabbitMQ.Client.Exceptions;
using Restow.Contracts;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Platform.Tests.Support;
using Restow.Testing;

namespace Restow.Platform.Tests.Broker;

/// <summary>On the tests' own RabbitMQ, with an account that has just the rights of <see cref="AgentAccount"/>.</summary>
public sealed class ConfinementTests : IAsyncLifetime
{
    private readonly string _own = $"eu.{Guid.NewGuid():N}";
    private Uri _hub = null!;
    private Uri _agent = null!;

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask InitializeAsync()
    {
        var (account, password, management) = (AgentAccount.Of(_own), ServerSource.NewPassword(), await TestServers.RabbitMqManagementAsync());
        _hub = await TestServers.NewVirtualHostAsync();
        _agent = new UriBuilder(_hub) { UserName = account.Name, Password = password }.Uri;
        (await management.PutAsJsonAsync($"users/{account.Name}", new { password, tags = "" })).EnsureSuccessStatusCode();
        (await management.PutAsJsonAsync($"permissions{_hub.AbsolutePath}/{account.Name}", new { account.Configure, account.Write, account.Read })).EnsureSuccessStatusCode();
    }

    public async ValueTask DisposeAsync() => (await (await TestServers.RabbitMqManagementAsync()).DeleteAsync($"users/{AgentAccount.NameOf(_own)}")).Dispose();

    [Fact]
    public async Task An_agent_whose_login_is_refused_connects_once_its_password_is_set()
    {
        var password = ServerSource.NewPassword();
        await using var agent = Listener.Agent($"{new UriBuilder(_agent) { Password = password }.Uri}", _own);
        await agent.StartAsync();
        await Eventually.HoldsAsync(() => agent.Log.Lines.Any(line => line.Contains("refuses the login", StringComparison.Ordinal)));

        (await (await TestServers.RabbitMqManagementAsync()).PutAsJsonAsync($"users/{AgentAccount.NameOf(_own)}", new { password, tags = "" }, Cancellation)).EnsureSuccessStatusCode();

        await agent.UntilConnectedAsync();
    }

    [Fact]
    public async Task An_agent_reports_its_own_cluster_and_nothing_else_whatever_its_messages_say()
    {
        await using Listener hub = Listener.Hub($"{_hub}"), agent = Listener.Agent($"{_agent}", _own);
        await Task.WhenAll(hub.ConnectAsync(), agent.ConnectAsync());
        var plan = Guid.NewGuid();

        await agent.Sender.PublishAsync(new InventoryChunk("us", plan, 0, 1, []), Cancellation);
        await agent.Sender.PublishAsync(new InventoryDelta("us", plan, 1), Cancellation);
        await agent.Sender.SendAsync(Queues.Executor, new StepReport(plan, 1, "us", StepStatus.Done), Cancellation);
        await agent.Sender.SendAsync(Queues.Executor, new StepBatchReport(plan, "us", []), Cancellation);
        await agent.Sender.SendAsync(Queues.Executor, new StepBatchReport(plan, _own, [new(plan, 1, "us", StepStatus.Done)]), Cancellation);
        await agent.Sender.SendAsync(Queues.Executor, new ReviewReport(plan, 1, [], []), Cancellation);
        await AsAgentAsync(channel => PostAsync(channel, userId: null, new StepReport(plan, 1, _own, StepStatus.Done), typeof(StepReport)));
        await AsAgentAsync(channel => PostAsync(channel, _agent.UserInfo.Split(':')[0], new StepReport(plan, 1, _own, StepStatus.Done), typeof(StepReport), typeof(ReviewReport)));
        await Eventually.HoldsAsync(() => hub.Log.Lines.Count(line => line.Contains("Dropped a message", StringComparison.Ordinal)) >= 6);

        await agent.Sender.PublishAsync(new InventoryChunk(_own, plan, 0, 1, []), Cancellation);
        await agent.Sender.PublishAsync(new InventoryDelta(_own, plan, 1), Cancellation);
        await agent.Sender.SendAsync(Queues.Executor, new StepReport(plan, 2, _own, StepStatus.Done), Cancellation);
        await hub.Sender.SendAsync(Queues.Agent(_own), new KeepAlive(plan), Cancellation);
        await Eventually.HoldsAsync(() => hub.Heard.Count >= 3 && !agent.Heard.IsEmpty);

        Assert.Equal([_own, _own, _own], hub.Heard.Select(message => message switch { InventoryChunk chunk => chunk.Cluster, InventoryDelta delta => delta.Cluster, StepReport { Step: 2 } report => report.Cluster, _ => null }));
        Assert.Equal(new KeepAlive(plan), Assert.Single(agent.Heard));
    }

    [Fact]
    public async Task The_broker_keeps_an_agent_from_other_queues_and_from_posing_as_the_hub()
    {
        await using var hub = Listener.Hub($"{_hub}");
        await hub.ConnectAsync();
        var (own, other, inventory) = (Queues.Agent(_own), Queues.Agent("us"), AgentAccount.ExchangeOf(typeof(InventoryChunk)));
        await hub.Sender.SendAsync(other, new KeepAlive(Guid.Empty), Cancellation);
        await AsAgentAsync(channel => channel.QueueDeclareAsync(own, durable: true, exclusive: false, autoDelete: false));
        Func<IChannel, Task>[] attempts =
        [
            channel => channel.BasicGetAsync(other, autoAck: true),
            channel => channel.BasicGetAsync(Queues.Executor, autoAck: true),
            channel => channel.QueueBindAsync(own, other, ""),
            channel => channel.QueueBindAsync(own, inventory, ""),
            channel => channel.ExchangeDeleteAsync(inventory),
            channel => channel.QueuePurgeAsync(other),
            channel => channel.BasicPublishAsync(other, "", "{}"u8.ToArray()).AsTask(),
            channel => channel.BasicPublishAsync("", other, "{}"u8.ToArray()).AsTask(),
            channel => PostAsync(channel, _hub.UserInfo.Split(':')[0], new KeepAlive(Guid.Empty), typeof(KeepAlive)),
        ];

        foreach (var attempt in attempts)
        {
            var refusal = await Assert.ThrowsAnyAsync<OperationInterruptedException>(() => AsAgentAsync(attempt));
            Assert.Matches("ACCESS_REFUSED|user_id property", refusal.ShutdownReason!.ReplyText);
        }
    }

    private static async Task PostAsync(IChannel channel, string? userId, object message, params Type[] types) => await channel.BasicPublishAsync(
        Queues.Executor,
        routingKey: "",
        mandatory: false,
        new BasicProperties { ContentType = AgentUplink.Envelope, UserId = userId },
        JsonSerializer.SerializeToUtf8Bytes(new { MessageType = types.Select(type => $"urn:message:{AgentAccount.ExchangeOf(type)}"), message }, RestowJson.Options));

    private async Task AsAgentAsync(Func<IChannel, Task> act)
    {
        await using var connection = await new ConnectionFactory { Uri = _agent }.CreateConnectionAsync(Cancellation);
        await act(await connection.CreateChannelAsync(new(publisherConfirmationsEnabled: true, publisherConfirmationTrackingEnabled: true), Cancellation));
    }
}
