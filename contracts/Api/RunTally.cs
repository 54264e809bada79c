using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

/// <summary>A run counted as a whole, since moves of any slot may be in flight at once.</summary>
internal sealed class RunTally(PlanResource plan, RunProgress run)
{
    public int Moved => run.Moves.Count(move => move.State == MoveState.Moved);

    public int InFlight => run.Moves.Count(move => move.IsInFlight);

    public int Dropped => run.Moves.Count(move => move.State == MoveState.Dropped);

    public IReadOnlyList<MoveProgress> Failed { get; } = [.. run.Moves.Where(move => move.State == MoveState.Failed)];

    public IReadOnlyList<MoveProgress> Repaired { get; } = [.. run.Moves.Where(move => move.Repair is not null)];

    /// <summary>Less those that were taken back, as in <see cref="PlanResource.AchievedSaving"/>.</summary>
    public int NodesReleased => plan.Releases.Count(release => release.State != ReleaseState.Returned);

    public int NodesBought => plan.Purchases.Count(purchase => purchase.State is PurchaseState.Ready or PurchaseState.InUse);

    public int NodesComing => plan.Purchases.Count(purchase => purchase.State == PurchaseState.Ordered);

    public string Saving => RunWording.Saving(plan.AchievedSaving, plan.PromisedSaving ?? 0);

    /// <summary>A sentence for each failed move or purchase, each node that stays and each that waits for an obstacle or a Job.</summary>
    public IEnumerable<string> Setbacks() =>
    [
        .. Failed.Select(move => $"{move.Move.Namespace}/{move.Move.Pod} failed to move off {Name(move.Move.From)}: {move.Reason}"),
        .. plan.Purchases.Select(RunWording.SetbackOf).OfType<string>(),
        .. run.Nodes.Where(node => node.State == NodeState.Kept).Select(node => $"{Name(node.Node)} stays: {WhyKept(node)}"),
        .. run.Nodes.Where(node => node.IsPending && (node.WaitingSince ?? node.AwaitsJobsUntil) is not null)
            .Select(node => $"{Name(node.Node)} waits: {node.Reason}"),
        .. plan.LostClusters.Select(cluster => $"{cluster} was declared lost, and keeps whatever marks the plan left there."),
    ];

    private static string Name(NodeRef node) => $"{node.Cluster}/{node.Node}";

    // A cluster's own words can be long, and stand with the move already.
    private string? WhyKept(NodeProgress node) =>
        Failed.Any(move => move.Move.From == node.Node && move.Reason == node.Reason) ? "A move off it failed." : node.Reason;
}
