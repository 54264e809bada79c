using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Buying;

/// <summary>Asks the user's own system for a node. That system labels the Node with the order's id, and acts once on each id.</summary>
internal sealed class WebhookProvisioner(LiveCluster cluster) : IProvisioner
{
    /// <summary>Until its Node has come, the cluster shows no trace of an order.</summary>
    private bool _hasPlaced;

    public async Task<Delivery?> TrackAsync(Order order, CancellationToken cancellation) =>
        await NodeOfAsync(order, cancellation) is { } node ? new(node.Name) : _hasPlaced ? new(Node: null) : null;

    public async Task PlaceAsync(Order order, Purchase purchase, CancellationToken cancellation)
    {
        var body = new
        {
            Type = "node.requested",
            order.Plan,
            Cluster = cluster.Name,
            Order = order.Id,
            purchase.InstanceType,
            purchase.Region,
            purchase.Zone,
            purchase.Spot,
            Pool = purchase.Pool?.Name,
            Labels = new Dictionary<string, string>(purchase.Labels) { [PlanMarks.Purchase] = order.Id },
            purchase.Taints,
        };
        _hasPlaced = await new NodeWebhook(cluster).CallAsync(order.Id, body, cancellation);
    }

    public async Task CancelAsync(Order order, CancellationToken cancellation)
    {
        var node = await NodeOfAsync(order, cancellation);
        var body = new
        {
            Type = "node.cancelled",
            order.Plan,
            Cluster = cluster.Name,
            Order = order.Id,
            Node = node?.Name,
            ProviderId = (string?)node?.Spec?["providerID"],
        };
        await new NodeWebhook(cluster).CallAsync($"{order.Id}-cancelled", body, cancellation);
    }

    // The only note of the order is on its Node, which the caller sees to.
    public Task KeepAsync(Order order, CancellationToken cancellation) => Task.CompletedTask;

    public async Task<List<Order>> OpenOrdersAsync(Guid plan, CancellationToken cancellation) =>
    [
        .. (await cluster.Api.ListAsync(ResourceKinds.Node, space: null, labels: null, fields: null, cancellation))
            .Where(node => node.Annotation(PlanMarks.BoughtBy) == plan.ToString())
            .Select(node => Order.Parse(plan, node.Label(PlanMarks.Purchase)))
            .OfType<Order>(),
    ];

    private async Task<KubeObject?> NodeOfAsync(Order order, CancellationToken cancellation) =>
        (await cluster.Api.ListAsync(ResourceKinds.Node, space: null, $"{PlanMarks.Purchase}={order.Id}", fields: null, cancellation))
            .MinBy(node => node.CreatedAt);
}
