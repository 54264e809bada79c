using System.Collections.Concurrent;
using MassTransit;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Logging;
using Restow.Cli.Embedded;
using Restow.Contracts.Messages;
using Restow.Hosting;
using Restow.Hosting.Bus;
using Restow.Platform.Tests.Support;
using Restow.Testing;

namespace Restow.Platform.Tests.Broker;

/// <summary>A service that only notes the messages that reach its handlers.</summary>
internal sealed class Listener : IAsyncDisposable
{
    private readonly WebApplication _host;

    public Listener(Action<IServiceCollection> addBus, params BusEndpoint[] endpoints)
    {
        var builder = ServiceHost.CreateBuilder();
        builder.WebHost.UseUrls(EmbeddedPlatform.AnyLoopbackPort);
        builder.Logging.AddProvider(Log);
        addBus(builder.Services);
        foreach (var endpoint in endpoints)
        {
            builder.Services.AddSingleton(endpoint with { Configure = receive => Hear(receive, endpoint.IsSubscription) });
        }

        _host = builder.Build();
    }

    public TestLog Log { get; } = new(TestContext.Current.TestOutputHelper);

    public ConcurrentQueue<object> Heard { get; } = [];

    public IMessageSender Sender => _host.Services.GetRequiredService<IMessageSender>();

    public static Listener Hub(string broker) => new(services => services.AddRabbitMqBus(broker), new(Queues.Executor, _ => { }), new("inventory", _ => { }) { IsSubscription = true });

    public static Listener Agent(string broker, string cluster) => new(services => services.AddAgentBus(broker), new BusEndpoint(Queues.Agent(cluster), _ => { }) { IsAgents = true });

    public Task StartAsync() => _host.StartAsync(TestPlatform.Cancellation);

    public async Task ConnectAsync()
    {
        await StartAsync();
        await UntilConnectedAsync();
    }

    public async Task UntilConnectedAsync()
    {
        await Eventually.HoldsAsync(async () => (await _host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Status == HealthStatus.Healthy);
    }

    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync();
        await _host.DisposeAsync();
    }

    private void Hear(IReceiveEndpointConfigurator receive, bool inventory)
    {
        void On<T>()
            where T : class => receive.Handler<T>(context =>
            {
                Heard.Enqueue(context.Message);
                return Task.CompletedTask;
            });

        Action[] handlers = inventory ? [On<InventoryChunk>, On<InventoryDelta>] : [On<StepReport>, On<StepBatchReport>, On<ReviewReport>, On<KeepAlive>];
        Array.ForEach(handlers, add => add());
    }
}
