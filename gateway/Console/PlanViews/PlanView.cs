using System.Security.Cryptography;
using System.Text;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>A plan as HTML and inline SVG that needs no script. The console shows it, and the report is the same in a file of its own.</summary>
internal static class PlanView
{
    public static Markup Of(Plan plan, PlanningOptions options)
    {
        var drawn = new DrawnPlan(plan);
        return $"""
            <div class="plan-view">{Parts.Hatching}
            {PlanLists.PartialDump(plan)}
            {PlanSummaryView.Of(plan, options)}
            {PlanLists.Margins(plan)}
            {PurchaseViews.Notice(plan)}
            {RestartViews.Notice(plan)}
            {PlanLists.Warnings(plan)}
            {PlanLists.Offers(plan)}
            {PlanLists.LargestBlockers(plan)}
            {BeforeAndAfter.Of(drawn)}
            {(SlotStepper.CanDraw(drawn) ? SlotStepper.Of(drawn) : NodeByNode.Of(drawn))}
            {PlanLists.Workloads(drawn)}
            {RestartViews.Planned(drawn)}
            {PurchaseViews.Planned(drawn)}
            {PlanLists.Released(drawn)}
            {RestartViews.Offered(plan)}
            {PlanLists.Kept(drawn)}
            </div>
            """;
    }

    /// <summary>One file, which loads nothing and runs nothing.</summary>
    /// <param name="stored">The plan as the planner has it, with its run if it has one.</param>
    public static string Report(Plan plan, PlanningOptions options, DateTimeOffset madeAt, PlanResource? stored = null)
    {
        var styles = ConsoleFiles.Text("styles/base.css") + ConsoleFiles.Text("styles/plan.css");
        var hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(styles)));
        var title = $"Restow plan of {FormattableString.Invariant($"{madeAt.UtcDateTime:yyyy-MM-dd HH:mm}")} UTC";
        return $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'sha256-{hash}'">
            <title>{title}</title>
            <style>{styles}</style>
            </head>
            <body>
            <main>
            <header class="page-head"><div><h1>{title}</h1><p>Money is in {plan.Cost.Currency ?? "the currency of your prices"}. A month is 730 hours.</p></div></header>
            {RunView.Of(stored)}
            {Of(plan, options)}
            </main>
            </body>
            </html>

            """;
    }
}
