using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Hosting.Bus;
using Restow.Planner.Api;
using Restow.Store;
using Restow.Store.Audit;
using Restow.Store.Plans;

namespace Restow.Planner.Plans;

/// <summary>An admin's word that a cluster is lost for good. The run then fails, and cleans up the other clusters without it.</summary>
internal static class Abandonment
{
    /// <summary>Null if it was done, and audited.</summary>
    public static Refusal? CarryOut(Change change, PlanRecord plan, string cluster, string actor, string? comment)
    {
        if (Objection(plan, cluster) is { } objection)
        {
            return new Refusal($"Cannot abandon {cluster}: {objection}.");
        }

        plan.Abandon(cluster);
        change.Audit(new AuditEntry(actor, "plan.abandoned") { PlanId = plan.Id, Cluster = cluster, Detail = comment });
        change.Send(Queues.Executor, new RunDue(plan.Id));
        return null;
    }

    private static string? Objection(PlanRecord plan, string cluster) =>
        plan.State != PlanState.Running ? $"the plan is {Query.Spell(plan.State)}, and not running"
        : plan.Summary!.Clusters.All(own => own.Name != cluster) ? "the plan does not act on that cluster"
        : plan.LostClusters.Contains(cluster) ? "it has been declared lost already"
        : null;
}
