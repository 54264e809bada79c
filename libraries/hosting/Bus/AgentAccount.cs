using System.Text.RegularExpressions;
using Restow.Contracts.Messages;

namespace Restow.Hosting.Bus;

/// <summary>
/// The broker account of one cluster's agent, with RabbitMQ's three permission patterns. It owns its own queue and may
/// only post to the hub, which checks each message's cluster against the account that sent it.
/// </summary>
internal sealed record AgentAccount(string Name, string Configure, string Write, string Read)
{
    public static AgentAccount Of(string cluster)
    {
        static string Only(params string[] names) => $"^({string.Join('|', names.Select(Regex.Escape))})$";

        var own = NameOf(cluster);
        return new(own, Only(own), Only(own, Queues.Executor, ExchangeOf(typeof(InventoryChunk)), ExchangeOf(typeof(InventoryDelta))), Only(own));
    }

    public static string NameOf(string cluster) => Queues.Agent(cluster);

    /// <summary>As MassTransit names the exchange of a published type.</summary>
    public static string ExchangeOf(Type message) => $"{message.Namespace}:{message.Name}";
}
