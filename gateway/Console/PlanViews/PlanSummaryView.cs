using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;
using static Restow.Gateway.Console.PlanViews.Markup;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>What an approver reads first: the saving, what it touches, and how much more there could be.</summary>
internal static class PlanSummaryView
{
    public static Markup Of(Plan plan, PlanningOptions options)
    {
        var summary = PlanSummary.Of(plan);
        var workloads = plan.Slots.SelectMany(slot => slot.Moves).DistinctBy(move => (move.Namespace, move.Workload)).Count();
        var moves = summary.Moves == 0 ? "No pod has to move" : $"{Count(workloads, "workload")}, in {Count(summary.Slots, "slot")}";
        var bought = summary.Purchases == 0 ? "" : $"; {Whole(summary.Purchases)} bought";
        var crossing = summary.ClusterChanges == 0 ? "None changes cluster" : $"{Whole(summary.ClusterChanges)} of {Count(summary.Moves, "pod")}";
        return $"""
            <section class="card summary" aria-label="Summary">
            <dl class="stats">
            {Parts.Stat("gain", "Saving a month", Monthly(summary.Saving, summary.Currency), $"{Percent(summary.Saving, plan.Cost.Before)} of the node bill")}
            {Parts.Stat("", "Cost a month, after", Monthly(plan.Cost.After, summary.Currency), $"{Monthly(plan.Cost.Before)} before")}
            {Parts.Stat("", "Nodes released", Whole(summary.Released), $"of {Count(plan.Fleet.Nodes, "node")}{bought}")}
            {Parts.Stat("", "Pods moved", Whole(summary.Moves), moves)}
            </dl>
            <div class="summary-detail">
            <dl class="facts">
            <dt>Clusters</dt><dd>{Names([.. summary.Clusters.Select(cluster => cluster.Name)], "cluster")}</dd>
            <dt>Namespaces</dt><dd>{Names(summary.Namespaces, "namespace")}</dd>
            <dt>Across clusters</dt><dd>{crossing}</dd>
            <dt>Restarts</dt><dd>{(summary.Restarts == 0 ? "None" : $"{Whole(summary.Restarts)} of {Count(summary.Moves, "pod")}")}</dd>
            {(summary.JobNotice(options) is { } jobs ? Html($"<dt>Jobs</dt><dd>{jobs}</dd>") : None)}
            {Limits(summary, options)}
            </dl>
            {LowerBound(plan)}
            </div>
            </section>
            """;
    }

    private static Markup Limits(PlanSummary summary, PlanningOptions options) => summary.Released == 0 ? None : Html($"""
        <dt>Repair</dt><dd>{RunWording.Repair(summary.MoveLimit)}</dd>
        <dt>Failures</dt><dd>{RunWording.Failures(options.FailureLimit(summary.Moves))}</dd>
        """);

    private static Markup Names(IReadOnlyList<string> names, string noun) => names.Count == 0
        ? Parts.Text("None")
        : Parts.Folded(names, some => Html($"{some.Select(name => Html($"""<span class="tag">{name}</span> """))}"), noun, shown: 8);

    private static Markup LowerBound(Plan plan)
    {
        var (before, after, gap) = (plan.Cost.Before, plan.Cost.After, BoundGap.Of(plan));
        var bound = after - gap;
        (string, string)[] cost = gap > 0
            ? [("stays", $"No plan costs under {Monthly(bound)}"), ("leaves", $"Not ruled out {Monthly(gap)}")]
            : [("stays", $"Cost after {Monthly(after)}")];
        Markup Part(string kind, double from, double to) =>
            before > 0 ? Html($"""<rect class="{kind}" x="{100 * from / before}%" width="{100 * Math.Max(0, to - from) / before}%" height="100%"/>""") : None;
        return $"""
            <div class="bound">
            <p>{BoundGap.Verdict(plan)}</p>
            <svg class="bound-bar" aria-hidden="true">{Part("stays", 0, bound)}{Part("leaves", bound, after)}{Part("saved", after, before)}</svg>
            {Parts.Legend([.. cost, ("saved", $"Saved {Monthly(before - after)}")])}
            </div>
            """;
    }
}
