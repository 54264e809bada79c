using MassTransit;

namespace Restow.Hosting.Bus;

/// <summary>A queue that a service reads. Register one in the container, and the bus serves it on either transport.</summary>
internal sealed record BusEndpoint(string Queue, Action<IReceiveEndpointConfigurator> Configure)
{
    /// <summary>The queue belongs to this process alone, gets what is published, and goes with the process.</summary>
    public bool IsSubscription { get; init; }

    /// <summary>It is an agent's. The broker lets only the hub write to it, so its senders need no check.</summary>
    public bool IsAgents { get; init; }

    public int Concurrency { get; init; } = 1;
}
