using Restow.Contracts.Facts;
using Restow.Contracts.Plans;

namespace Restow.Contracts.Api;

/// <summary>What the command line, the report, the audit log and the webhooks all say of a run.</summary>
internal static class RunWording
{
    /// <summary>What an approval allows beyond the listed moves, in whole sentences.</summary>
    public static string Limits(PlanSummary summary, PlanningOptions options) =>
        $"{Repair(summary.MoveLimit)} {Failures(options.FailureLimit(summary.Moves))}";

    public static string Repair(int? moveLimit) => moveLimit is { } limit
        ? $"Repairs may change pods and targets, up to {Wording.Count(limit, "move")} in all."
        : "Repair is off, so the run may only shrink.";

    public static string Failures(int limit) => limit == 0
        ? "The first failed move stops the run, and undoes those in flight."
        : $"After {Wording.Count(limit, "failed move")}, no more start.";

    /// <summary>Null if the purchase went as planned, or has yet to.</summary>
    public static string? SetbackOf(PurchaseProgress purchase)
    {
        var outcome = purchase.State switch
        {
            PurchaseState.Dropped => "was not bought",
            PurchaseState.Returned => "was given back",
            PurchaseState.Stranded => "could not be given back, and may still cost money",
            PurchaseState.InUse when purchase.Failed => "stays, since pods have been scheduled there",
            _ => null,
        };
        return outcome is null
            ? null
            : $"{purchase.Target.Cluster}/{purchase.Target.Node} ({purchase.InstanceType}) {outcome}: {purchase.Reason}";
    }

    /// <summary>"730.00 of the 1,460.00 a month promised (50.0%)".</summary>
    public static string Saving(double achieved, double promised) =>
        $"{Figures.Monthly(achieved)} of the {Figures.Monthly(promised)} a month promised ({Figures.Percent(achieved, promised)})";
}
