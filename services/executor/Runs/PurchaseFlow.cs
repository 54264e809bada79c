using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Contracts.Plans;
using Restow.Policies;
using Restow.Store.Audit;

namespace Restow.Executor.Runs;

/// <summary>
/// Takes each purchase from its order to its end. Whatever was ordered ends in use, returned or stranded, and only its
/// agent's word makes it one of the first two.
/// </summary>
internal sealed class PurchaseFlow(RunState run)
{
    private readonly PurchaseLedger _purchases = run.Ledger.Purchases;
    private readonly TimeSpan _timeout = run.Context.Settings.ProvisionTimeout;

    /// <param name="mayOrder">The review is current, and the run may begin new work.</param>
    public void Take(CohortReview review, bool mayOrder)
    {
        foreach (var (id, reason) in review.DroppedPurchases.Where(dropped => _purchases.All.ElementAtOrDefault(dropped.Id) is not null))
        {
            GiveUp(id, reason, hasFailed: false);
        }

        foreach (var id in review.OneStepAtATime ? _purchases.Where(purchase => purchase.State == PurchaseState.Waiting) : [])
        {
            GiveUp(id, "An agent of the plan is too old to run beside a purchase.", hasFailed: false);
        }

        foreach (var id in mayOrder ? review.Orders : [])
        {
            Order(id);
        }
    }

    public void Record(StepCommand command, StepReport report)
    {
        if (report.Status is not (StepStatus.Done or StepStatus.Failed))
        {
            return;
        }

        foreach (var name in command.Purchase is { } ordered ? [ordered.Node] : command.GiveBack)
        {
            var id = _purchases.Where(purchase => purchase.Planned == new NodeRef(report.Cluster, name))[0];
            var answer = report.Purchases.FirstOrDefault(purchase => purchase.Planned == name);
            if (command.Kind != StepKind.Provision)
            {
                Conclude(id, answer ?? new(name, PurchaseOutcome.Stranded, Reason: report.Reason ?? "Its agent said nothing of it."));
            }
            else if (answer is { Outcome: PurchaseOutcome.Ready, Node: { } node })
            {
                Arrive(id, node);
            }
            else
            {
                GiveUp(id, answer?.Reason ?? report.Reason ?? "Its agent did not order it.", hasFailed: true);
            }
        }
    }

    public void Advance()
    {
        foreach (var id in _purchases.Where(purchase => IsOpen(purchase) && run.Context.LostClusters.Contains(purchase.Planned.Cluster)))
        {
            Conclude(id, new(_purchases[id].Planned.Node, PurchaseOutcome.Stranded, Reason: "Its cluster was declared lost."));
        }

        foreach (var id in _purchases.Where(purchase => purchase.State == PurchaseState.Waiting && run.Data.Stage == RunStage.Finishing))
        {
            GiveUp(id, Run.EndedFirst, hasFailed: false);
        }

        foreach (var id in _purchases.Where(purchase => purchase.State == PurchaseState.Ordered && run.Context.Now - purchase.OrderedAt > _timeout))
        {
            var obstacle = run.OpenSteps.FirstOrDefault(step => step.Command.Purchase?.Ref == _purchases[id].Planned)?.Obstacle;
            GiveUp(id, $"It was not Ready within {Wording.Span(_timeout)}. {obstacle}".TrimEnd(), hasFailed: true);
        }
    }

    /// <summary>The purchases that the cluster's last step must see to.</summary>
    public List<string> OpenIn(string cluster) =>
        [.. _purchases.All.Where(purchase => purchase.Planned.Cluster == cluster && IsOpen(purchase)).Select(purchase => purchase.Planned.Node)];

    private static bool IsOpen(PurchaseProgress purchase) =>
        purchase.State is PurchaseState.Ordered or PurchaseState.Ready or PurchaseState.Returning;

    /// <summary>Null once its last step has been sent, which takes the place of every other.</summary>
    private ClusterData? ClusterOf(PurchaseProgress purchase) =>
        run.Data.Clusters.GetValueOrDefault(purchase.Planned.Cluster) is { HasCordoned: true } cluster && cluster.Find(StepKind.Finish) is null ? cluster : null;

    private void Order(int id)
    {
        if (_purchases.All.ElementAtOrDefault(id) is not { State: PurchaseState.Waiting } progress
            || ClusterOf(progress) is not { } cluster)
        {
            return;
        }

        var purchase = _purchases.Planned[id];
        _purchases[id] = progress with { State = PurchaseState.Ordered, OrderedAt = run.Context.Now };
        cluster.Open.Add(run.Open(purchase.Cluster, run.Data.NextStep(), StepKind.Provision, moves: [], command => command with { Purchase = purchase }));
        run.Audit("node.ordered", purchase.Ref, $"{purchase.Description}, for {Figures.Hourly(purchase.HourlyPrice)} an hour.");
    }

    private void Arrive(int id, string node)
    {
        var purchase = _purchases[id] with { State = PurchaseState.Ready, Node = node, ReadyAt = run.Context.Now };
        _purchases[id] = purchase;
        foreach (var move in run.Ledger.Unstarted.Where(move => run.Ledger.Moves[move].Move.To == purchase.Planned).ToList())
        {
            var progress = run.Ledger.Moves[move];
            run.Ledger.Set(move, progress with { Move = progress.Move with { To = purchase.Target } });
        }

        run.Audit(AuditActions.NodeBought, purchase.Target, RunApproval.Describe(purchase.Planned) + "It and its DaemonSets are Ready.");
        run.Data.Review.IsWanted = true;
    }

    private void GiveUp(int id, string reason, bool hasFailed)
    {
        var purchase = _purchases[id] with { Reason = reason, Failed = hasFailed };
        if (purchase.State == PurchaseState.Waiting)
        {
            _purchases[id] = purchase with { State = PurchaseState.Dropped };
            run.Audit("purchase.dropped", purchase.Planned, reason);
        }
        else if (purchase.State is PurchaseState.Ordered or PurchaseState.Ready && ClusterOf(purchase) is { } cluster)
        {
            var (name, node) = purchase.Planned;
            _purchases[id] = purchase with { State = PurchaseState.Returning };
            run.Close(cluster.Open, step => step.Command.Purchase?.Node == node);
            cluster.Open.Add(
                run.Open(name, run.Data.NextStep(), StepKind.GiveBack, moves: [], command => command with { GiveBack = [node] }));
            run.Audit(hasFailed ? "purchase.failed" : "purchase.dropped", purchase.Target, reason);
        }

        // A review that is on its way may still count on the node.
        run.Data.Review.IsOutdated = true;
        run.Data.Review.IsWanted = true;
    }

    private void Conclude(int id, PurchaseReport report)
    {
        var purchase = _purchases[id] with { Node = _purchases[id].Node ?? report.Node };
        var (state, reason, action) = report.Outcome switch
        {
            PurchaseOutcome.InUse => (PurchaseState.InUse, purchase.Failed ? purchase.Reason : null, "node.in-use"),
            PurchaseOutcome.Returned => (PurchaseState.Returned, purchase.Reason ?? "It held no pod when the plan ended.", "node.given-back"),
            _ => (PurchaseState.Stranded, report.Reason, "node.stranded"),
        };
        _purchases[id] = purchase with { State = state, Reason = reason };
        run.Audit(action, purchase.Target, reason);
    }
}
