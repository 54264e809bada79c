using System.Text.Json;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Restow.Contracts;

namespace Restow.Hosting.Bus;

internal static class BusSetup
{
    public static IServiceCollection AddInMemoryBus(this IServiceCollection services) =>
        services.AddBus(waitUntilStarted: true, bus => bus.UsingInMemory(ServeEndpoints));

    public static IServiceCollection AddRabbitMqBus(this IServiceCollection services, string address)
    {
        if (!Uri.TryCreate(address, UriKind.Absolute, out var broker) || broker.Scheme is not ("amqp" or "amqps"))
        {
            throw new InputException("RESTOW_BROKER must look like amqp://user:password@host:5672/vhost.");
        }

        var account = broker.UserInfo.Split(':', 2).Select(Uri.UnescapeDataString).ToArray();
        var virtualHost = broker.AbsolutePath.Length > 1 ? Uri.UnescapeDataString(broker.AbsolutePath[1..]) : "/";
        var port = broker.Port > 0 ? broker.Port : broker.Scheme == "amqps" ? 5671 : 5672;

        // A service starts while its broker is down, and says so through /readyz.
        return services.AddBus(waitUntilStarted: false, bus => bus.UsingRabbitMq((context, rabbit) =>
        {
            rabbit.Host(broker.IdnHost, (ushort)port, virtualHost, host =>
            {
                host.Heartbeat(TimeSpan.FromSeconds(20));
                if (account is [var user, var password])
                {
                    host.Username(user);
                    host.Password(password);
                }

                if (broker.Scheme == "amqps")
                {
                    host.UseSsl(tls =>
                    {
                        tls.ServerName = broker.IdnHost;
                        tls.EnforcePolicyErrors(System.Net.Security.SslPolicyErrors.RemoteCertificateChainErrors);
                    });
                }
            });
            ServeEndpoints(context, rabbit);
        }));
    }

    private static IServiceCollection AddBus(this IServiceCollection services, bool waitUntilStarted, Action<IBusRegistrationConfigurator> useTransport)
    {
        services.TryAddSingleton<IMessageSender, BusSender>();
        services.Configure<MassTransitHostOptions>(host =>
        {
            host.WaitUntilStarted = waitUntilStarted;
            host.StopTimeout = TimeSpan.FromSeconds(10);
            host.ConsumerStopTimeout = TimeSpan.FromMilliseconds(500);
        });
        return services.AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            useTransport(bus);
        });
    }

    private static void ServeEndpoints(IBusRegistrationContext context, IBusFactoryConfigurator bus)
    {
        bus.ConfigureJsonSerializerOptions(WithContracts);
        foreach (var endpoint in context.GetServices<BusEndpoint>())
        {
            bus.ReceiveEndpoint(endpoint.Queue, receive =>
            {
                receive.ConfigureConsumeTopology = endpoint.IsSubscription;
                receive.ConcurrentMessageLimit = endpoint.Concurrency;
                receive.PrefetchCount = 32;
                receive.PublishFaults = false;
                receive.UseMessageRetry(retry => retry.Intervals(100, 500, 2000));
                if (endpoint.IsSubscription && receive is IRabbitMqReceiveEndpointConfigurator rabbit)
                {
                    rabbit.AutoDelete = true;
                    rabbit.QueueExpiration = TimeSpan.FromMinutes(1);
                }

                endpoint.Configure(receive);
            });
        }
    }

    // MassTransit keeps one set of options for the whole process, so this may see its own earlier result.
    private static JsonSerializerOptions WithContracts(JsonSerializerOptions options)
    {
        if (!options.Converters.OfType<ContractConverter>().Any())
        {
            options.WriteIndented = false;
            options.Converters.Insert(0, new ContractConverter());
        }

        return options;
    }
}
