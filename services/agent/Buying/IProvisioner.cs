using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Contracts.Plans;

namespace Restow.Agent.Buying;

/// <summary>One purchase of one plan. All that is made for it carries its id, so that any agent can find it again.</summary>
/// <param name="Planned">The purchase's name in the plan.</param>
internal sealed record Order(Guid Plan, string Planned)
{
    public string Id => PrefixOf(Plan) + Planned;

    /// <summary>Null if the id is of another plan's order.</summary>
    public static Order? Parse(Guid plan, string? id) =>
        id?.StartsWith(PrefixOf(plan), StringComparison.Ordinal) == true ? new(plan, id[PrefixOf(plan).Length..]) : null;

    // The end of a plan's id is its random part.
    private static string PrefixOf(Guid plan) => $"{plan.ToString("N")[^12..]}-";
}

/// <summary>How far an order has come.</summary>
/// <param name="Node">Null until a Node has registered for it.</param>
/// <param name="Failure">Why it will not come.</param>
internal sealed record Delivery(string? Node, string? Failure = null);

/// <summary>A node cannot be had, or a machine cannot be ended. Trying again will not help.</summary>
internal sealed class ProvisionException(string message) : Exception(message);

/// <summary>One way to get nodes. Each method can be run again from any point, and then changes nothing twice.</summary>
internal interface IProvisioner
{
    /// <summary>Null if no trace of the order is found.</summary>
    Task<Delivery?> TrackAsync(Order order, CancellationToken cancellation);

    Task PlaceAsync(Order order, Purchase purchase, CancellationToken cancellation);

    /// <summary>Withdraws the order, and ends its machine if it has one.</summary>
    Task CancelAsync(Order order, CancellationToken cancellation);

    /// <summary>Leaves the machine to the cluster for good.</summary>
    Task KeepAsync(Order order, CancellationToken cancellation);

    /// <summary>Those of the plan that are neither cancelled nor kept.</summary>
    Task<List<Order>> OpenOrdersAsync(Guid plan, CancellationToken cancellation);
}

internal static class Provisioners
{
    /// <summary>Null if the agent may buy nothing.</summary>
    public static IProvisioner? For(LiveCluster cluster) => cluster.Settings.Provision switch
    {
        ProvisionMode.Karpenter => new KarpenterProvisioner(cluster),
        ProvisionMode.ClusterApi => new MachineProvisioner(cluster),
        ProvisionMode.Webhook => new WebhookProvisioner(cluster),
        _ => null,
    };

    public static bool IsFinal(Exception error) =>
        error is ProvisionException or WebhookException or ClusterException { IsTransient: false };
}
