using System.Text.Json;
using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;
using Restow.Rules.Purchases;

namespace Restow.Agent.Buying;

/// <summary>Gets a node by a NodeClaim. The claim's name follows from the order, so the API server refuses a second one.</summary>
internal sealed class KarpenterProvisioner(LiveCluster cluster) : IProvisioner
{
    public async Task<Delivery?> TrackAsync(Order order, CancellationToken cancellation)
    {
        if (await FindAsync(order, cancellation) is not { } claim)
        {
            return null;
        }

        // A claim that stays unlaunched stalls all of Karpenter's own work.
        var launched = (claim.Status?["conditions"]).Items().FirstOrDefault(condition => (string?)condition["type"] == "Launched");
        var isStuck = (string?)launched?["status"] != "True" && cluster.Now - claim.CreatedAt > cluster.Settings.LaunchTimeout;
        var failure = claim.IsDeleting ? "Its NodeClaim has been deleted." : isStuck ? "Karpenter has not launched it." : null;
        return new((string?)claim.Status?["nodeName"], failure is null ? null : $"{failure} {launched?["message"]}".TrimEnd());
    }

    public async Task PlaceAsync(Order order, Purchase purchase, CancellationToken cancellation)
    {
        var name = purchase.Pool is { Kind: PoolRef.NodePool } wanted
            ? wanted.Name
            : throw new ProvisionException("It is from no NodePool.");
        using var turn = await cluster.Pools.TakeAsync(name, cancellation);
        var pool = await cluster.Api.GetAsync(ResourceKinds.NodePool, null, name, cancellation);
        if (pool is null || cluster.FactOf<NodePoolFact>(pool) is not { IsStatic: false, Deleting: false, NodeClassGroup: not null } fact)
        {
            throw new ProvisionException($"The NodePool {name} has gone, or can no longer grow.");
        }

        await CheckLimitsAsync(fact, purchase, cancellation);
        await cluster.Api.CreateAsync(NodeClaims.For(order, purchase, pool, fact), dryRun: false, cancellation);
    }

    public async Task CancelAsync(Order order, CancellationToken cancellation)
    {
        while (await FindAsync(order, cancellation) is { IsDeleting: false } claim)
        {
            await cluster.Api.DeleteAsync(claim, cancellation);
        }
    }

    public async Task KeepAsync(Order order, CancellationToken cancellation) => await cluster.Api.UpdateAsync(
        await FindAsync(order, cancellation),
        claim => claim.Annotation(PlanMarks.BoughtBy) is null ? null
            : (new Shields(cluster, order.Plan).Lower(claim) ?? new Patch()).Annotation(PlanMarks.BoughtBy, null),
        cancellation);

    public async Task<List<Order>> OpenOrdersAsync(Guid plan, CancellationToken cancellation) =>
    [
        .. (await cluster.Api.ListAsync(ResourceKinds.NodeClaim, space: null, labels: null, fields: null, cancellation))
            .Where(claim => claim.Annotation(PlanMarks.BoughtBy) == plan.ToString())
            .Select(claim => Order.Parse(plan, claim.Label(PlanMarks.Purchase)))
            .OfType<Order>(),
    ];

    private static Dictionary<string, long> CapacityOf(KubeObject claim)
    {
        var capacity = JsonSerializer.Deserialize<Dictionary<string, long>>(claim.Annotation(NodeClaims.OrderedCapacity) ?? "{}")!;
        foreach (var (resource, size) in claim.Status?["capacity"]?.AsObject() ?? [])
        {
            capacity[resource] = Quantity.TryParse(size?.ToString(), out var amount) ? Quantity.InUnitsOf(resource, amount) : 0;
        }

        return capacity;
    }

    private Task<KubeObject?> FindAsync(Order order, CancellationToken cancellation) =>
        cluster.Api.GetAsync(ResourceKinds.NodeClaim, null, NodeClaims.NameOf(order), cancellation);

    /// <summary>Karpenter applies a pool's limits only to the claims that it makes itself.</summary>
    private async Task CheckLimitsAsync(NodePoolFact pool, Purchase purchase, CancellationToken cancellation)
    {
        var claims = pool.Limits.Count == 0 ? []
            : await cluster.Api.ListAsync(
                ResourceKinds.NodeClaim, space: null, $"{NodeTraits.KarpenterPool}={pool.Name}", fields: null, cancellation);
        List<IReadOnlyDictionary<string, long>> sizes = [.. claims.Where(claim => !claim.IsDeleting).Select(CapacityOf), purchase.Capacity];
        foreach (var (resource, most) in pool.Limits)
        {
            if (sizes.Sum(size => (double)PurchaseLimit.AmountOf(resource, size)) > most)
            {
                throw new ProvisionException($"It would take the NodePool {pool.Name} above its limit on {resource}.");
            }
        }
    }
}
