using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Kubernetes.Objects;
using Restow.Rules.Runs;

namespace Restow.Agent.Buying;

/// <summary>Gives back what a plan has ordered, unless pods run on it.</summary>
internal sealed class Returns(LiveCluster cluster, Guid plan)
{
    private readonly IProvisioner? _provisioner = Provisioners.For(cluster);

    public Task GiveBackAsync(Step step, CancellationToken cancellation) =>
        Task.WhenAll(step.Command.GiveBack.Select(async name => step.Report(await GiveBackAsync(new Order(plan, name), cancellation))));

    /// <summary>For a plan that nobody speaks of.</summary>
    public async Task GiveBackAllAsync(Action<string> complain, CancellationToken cancellation)
    {
        try
        {
            foreach (var order in _provisioner is null ? [] : await _provisioner.OpenOrdersAsync(plan, cancellation))
            {
                if (await GiveBackAsync(order, cancellation) is { Outcome: PurchaseOutcome.Stranded } report)
                {
                    complain($"The order {order.Id} could not be given back, and may still cost money: {report.Reason}");
                }
            }
        }
        catch (Exception error) when (Provisioners.IsFinal(error))
        {
            complain($"The orders of plan {plan} could not be listed: {error.Message}");
        }
    }

    private async Task<PurchaseReport> GiveBackAsync(Order order, CancellationToken cancellation)
    {
        string? name = null;
        try
        {
            var provisioner = _provisioner ?? throw new ProvisionException("Its agent no longer has --provision.");
            name = (await provisioner.TrackAsync(order, cancellation))?.Node;
            if (name is not null && !await TryCloseAsync(name, cancellation))
            {
                await provisioner.KeepAsync(order, cancellation);
                await UpdateAsync(name, Unmark, cancellation);
                return new(order.Planned, PurchaseOutcome.InUse, name);
            }

            await provisioner.CancelAsync(order, cancellation);
            return new(order.Planned, PurchaseOutcome.Returned, name);
        }
        catch (Exception error) when (Provisioners.IsFinal(error))
        {
            return new(order.Planned, PurchaseOutcome.Stranded, name, error.Message);
        }
    }

    /// <summary>False if it is in use. Only a look after the cordon counts, since the scheduler may be placing a pod there.</summary>
    private async Task<bool> TryCloseAsync(string name, CancellationToken cancellation)
    {
        while (await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation) is { IsDeleting: false } node)
        {
            var obstacle = await NodeReleaser.WhyOccupiedAsync(cluster, AsIfClosed(node), plan, cancellation);
            if (obstacle is { Code: ReleaseCheck.Stopping })
            {
                await cluster.PauseAsync(cancellation);
            }
            else if (obstacle is not null || IsClosed(node))
            {
                return obstacle is null;
            }
            else
            {
                await cluster.Api.PatchAsync(
                    node, new Patch().Spec("unschedulable", true).Annotation(RestowAnnotations.ReleasedBy, plan.ToString()), cancellation);
            }
        }

        return true;
    }

    /// <summary>What keeps a new node from an ordinary release, such as its start, does not keep it from this.</summary>
    private NodeFact AsIfClosed(KubeObject node)
    {
        var fact = cluster.FactOf<NodeFact>(node);
        return fact with { Annotations = new Dictionary<string, string>(fact.Annotations) { [RestowAnnotations.ReleasedBy] = plan.ToString() } };
    }

    private bool IsClosed(KubeObject node) => Cordons.IsCordoned(node) && node.Annotation(RestowAnnotations.ReleasedBy) == plan.ToString();

    private Patch? Unmark(KubeObject node) =>
        IsClosed(node) ? new Patch().Spec("unschedulable", null).Annotation(RestowAnnotations.ReleasedBy, null).Annotation(PlanMarks.BoughtBy, null)
        : node.Annotation(PlanMarks.BoughtBy) is null ? null
        : new Patch().Annotation(PlanMarks.BoughtBy, null);

    private async Task UpdateAsync(string name, Func<KubeObject, Patch?> decide, CancellationToken cancellation) =>
        await cluster.Api.UpdateAsync(await cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation), decide, cancellation);
}
