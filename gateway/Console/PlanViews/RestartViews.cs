using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Gateway.Console.PlanViews.Markup;
using static Restow.Gateway.Console.PlanViews.Parts;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>The restarts of a plan, and those that it could have. They stand apart, since they do cost Ready pods.</summary>
internal static class RestartViews
{
    public static Markup Notice(Plan plan) => PlanSummary.Of(plan) is { Restarts: > 0 } summary
        ? Html($"""<section class="notice {(summary.Downtime.Count > 0 ? "bad" : "warn")}"><h2>{(summary.Downtime.Count > 0 ? "This plan has downtime" : "This plan has restarts")}</h2><p>{summary.RestartNotice()}</p></section>""")
        : None;

    public static Markup Planned(DrawnPlan plan)
    {
        var byWorkload = plan.OfKind(MoveKind.Restart).ToLookup(drawn => (drawn.Move.From.Cluster, drawn.Move.Namespace, drawn.Move.Workload));
        var rows = RestartedWorkload.In(plan.Plan.Slots).Select(workload => Row(
            plan.Plan, workload, $"""<ul class="moves">{byWorkload[(workload.Cluster, workload.Namespace, workload.Workload)].Select(Restart)}</ul>"""));
        return byWorkload.Count == 0 ? None : Section(
            "Restarts",
            "After all other moves, side by side as far as budgets allow. "
            + $"Each pod is evicted first, and the scheduler places its successor. {plan.Plan.Solver.RestartCost}",
            Table("restarts", ["Workload", "Effect", "Pods"], rows, "workload"));

        Markup Restart(DrawnMove drawn) =>
            $"""<li><span>Slot {drawn.Slot}</span><span>{drawn.Move.Pod}</span><span>Off {plan.NameOf(drawn.Move.From)}; there is room on {drawn.Move.To.Node}</span></li>""";
    }

    public static Markup Offered(Plan plan) => plan.WithRestarts is not { } offer ? None : Section(
        $"With restarts, a plan saves another {Monthly(offer.Saving)} a month",
        "These workloads cannot surge. Allow restarts in the plan's options, or mark one restow.io/restartable.",
        Table("restarts", ["Workload", "Effect", ">Restarts"], offer.Workloads.Select(workload => Row(plan, workload, Text(Whole(workload.Pods)))), "workload"));

    private static Markup[] Row(Plan plan, RestartedWorkload workload, Markup pods) =>
        [Html($"<strong>{workload.Name(plan.Fleet.Clusters > 1)}</strong>"), workload.Downtime ? Html($"<strong>{workload.Effect()}</strong>") : Text(workload.Effect()), pods];
}
