using Restow.Agent.Api;
using Restow.Agent.Nodes;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Kubernetes.Objects;
using Restow.Rules.Purchases;

namespace Restow.Agent.Buying;

/// <summary>Orders one node, and follows it until pods can go there. The executor says when it has taken too long.</summary>
internal sealed class Provisioning(Step step, Purchase purchase)
{
    private readonly LiveCluster _cluster = step.Cluster;
    private readonly Order _order = new(step.Plan, purchase.Node);

    public async Task RunAsync(CancellationToken cancellation)
    {
        try
        {
            var provisioner = Provisioners.For(_cluster) ?? throw new ProvisionException("Its agent has no --provision.");
            if (await provisioner.TrackAsync(_order, cancellation) is null)
            {
                await WaitForConsentAsync(cancellation);
                await provisioner.PlaceAsync(_order, purchase, cancellation);
            }

            step.Report(new PurchaseReport(purchase.Node, PurchaseOutcome.Ready, await WaitForNodeAsync(provisioner, cancellation)));
        }
        catch (Exception error) when (Provisioners.IsFinal(error))
        {
            step.Report(new PurchaseReport(purchase.Node, PurchaseOutcome.Failed, Reason: error.Message));
        }
    }

    /// <summary>
    /// The plan may have been paused or stopped since this command was sent, and only the executor can say that it has not.
    /// </summary>
    private async Task WaitForConsentAsync(CancellationToken cancellation)
    {
        while (!(_cluster.Now <= step.Command.OrderUntil))
        {
            step.Obstacle = $"{purchase.Node} is not ordered yet: the plan is held, or the clocks of the executor and the agent differ.";
            await _cluster.PauseAsync(cancellation);
        }
    }

    private async Task<string> WaitForNodeAsync(IProvisioner provisioner, CancellationToken cancellation)
    {
        for (; ; await _cluster.PauseAsync(cancellation))
        {
            var delivery = await provisioner.TrackAsync(_order, cancellation)
                ?? throw new ProvisionException("Its order has gone. Most likely the cloud has no capacity of that type in that zone.");
            if (delivery.Failure is { } failure)
            {
                throw new ProvisionException(failure);
            }

            var node = delivery.Node is null ? null : await MarkAsync(delivery.Node, cancellation);
            if (node is null)
            {
                step.Obstacle = $"{purchase.Node} is ordered, and has not joined the cluster yet.";
                continue;
            }

            var fact = _cluster.FactOf<NodeFact>(node);
            if (ArrivalCheck.WhyNotReady(fact, _cluster.CurrentFacts()) is { } obstacle)
            {
                step.Obstacle = $"{purchase.Node} has joined the cluster, and {obstacle}.";
                continue;
            }

            step.Obstacle = null;
            return ArrivalCheck.WhyNotAsOrdered(fact, purchase) is { } fault
                ? throw new ProvisionException($"It came as {node.Name}, which {fault}.")
                : node.Name;
        }
    }

    /// <summary>An empty node is the first that an autoscaler removes, so it is shielded until the plan ends.</summary>
    private async Task<KubeObject?> MarkAsync(string name, CancellationToken cancellation)
    {
        var plan = step.Plan.ToString();
        var node = await _cluster.Api.UpdateAsync(
            await _cluster.Api.GetAsync(ResourceKinds.Node, null, name, cancellation),
            found => found.Annotation(PlanMarks.BoughtBy) == plan
                ? null
                : new Patch().Annotation(PlanMarks.BoughtBy, plan).Label(PlanMarks.Purchase, _order.Id),
            cancellation);
        return node is null ? null : await new Shields(_cluster, step.Plan).RaiseAsync(node, cancellation);
    }
}
