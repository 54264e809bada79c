using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Gateway.Console.PlanViews.Markup;
using static Restow.Gateway.Console.PlanViews.Parts;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>The nodes that a plan buys. They stand apart, since an approval then spends money before it saves any.</summary>
internal static class PurchaseViews
{
    public static Markup Notice(Plan plan) => PlanSummary.Of(plan).PurchaseNotice() is { } notice
        ? Html($"""<section class="notice warn"><h2>This plan buys nodes</h2><p>{notice}</p></section>""")
        : None;

    public static Markup Planned(DrawnPlan plan)
    {
        var rows = plan.Plan.Buy.Select(node => new[]
        {
            Text(plan.NameOf(node.Ref)),
            Text(Monthly(node.HourlyPrice)),
            Text(Source(node.PriceSource)),
            Text(node.Description),
            Text(Whole(plan[node.Ref].Arriving.Count)),
        });
        return plan.Plan.Buy.Count == 0 ? None : Section(
            "Nodes bought",
            "Each is ordered just before its pods move. One that holds no pod at the end is given back.",
            Table("by-node", ["Node", ">A month", "Price from", "What", ">Pods"], rows, "node"));
    }
}
