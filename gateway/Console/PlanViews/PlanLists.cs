using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;
using static Restow.Gateway.Console.PlanViews.Markup;
using static Restow.Gateway.Console.PlanViews.Parts;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>The sections of a plan's view that are lists. Long ones are folded, never cut.</summary>
internal static class PlanLists
{
    private const int LinesShown = 3;

    public static Markup PartialDump(Plan plan) =>
        PartialInput.Is(plan) ? Html($"""<section class="notice warn"><h2>{PartialInput.Notice}</h2></section>""") : None;

    public static Markup Margins(Plan plan) => plan.Margins is not { } margins ? None : Section(
        "Margins",
        "What the fleet has in hand beyond its hard rules.",
        Table("margins", ["Margin", ">Before", ">After", "Cost of keeping"], margins.Rows().Select(row => Array.ConvertAll(row, Text)), "margin"));

    public static Markup Warnings(Plan plan)
    {
        var kinds = plan.Warnings.GroupBy(warning => warning.Code, (_, warnings) => Lines([.. warnings.Select(warning => warning.Message)], "such warning"));
        return plan.Warnings.Count == 0 ? None : Html($"""<section class="notice warn"><h2>{Count(plan.Warnings.Count, "warning")}</h2>{kinds}</section>""");
    }

    public static Markup Workloads(DrawnPlan plan)
    {
        var surges = plan.OfKind(MoveKind.Surge);
        var rows = surges.GroupBy(move => $"{move.Move.Namespace}/{move.Move.Workload}", (name, moves) => (Name: name, Moves: moves.ToList()))
            .OrderBy(workload => workload.Name, StringComparer.Ordinal)
            .Select(workload => new[]
            {
                Html($"<strong>{workload.Name}</strong>"),
                Text(Whole(workload.Moves.Count)),
                Folded(workload.Moves, moves => Html($"""<ul class="moves">{moves.Select(Move)}</ul>"""), "move", LinesShown),
            });
        return surges.Count == 0 ? None : Section("Moves by workload", "Each keeps at least as many Ready pods as it has now.", Table("workloads", ["Workload", ">Pods", "Moves"], rows, "workload"));

        Markup Move(DrawnMove drawn)
        {
            var (from, to) = (drawn.Move.From, drawn.Move.To);
            var target = from.Cluster == to.Cluster ? Text(to.Node) : Html($"<strong>{to.Cluster}</strong>/{to.Node}");
            return $"""<li><span>Slot {drawn.Slot}</span><span>{drawn.Move.Pod}</span><span>{plan.NameOf(from)} <span class="whole">&rarr; {target}</span></span></li>""";
        }
    }

    public static Markup Released(DrawnPlan plan)
    {
        var rows =
            from node in plan.Plan.Release
            let drawn = plan[new NodeRef(node.Cluster, node.Node)]
            orderby node.HourlyPrice descending
            let when = node.WaitsFor is { } jobs ? $"After the end of {Some(jobs)}"
                : drawn.Leaving.Count == 0 ? "Already"
                : $"After slot {drawn.Leaving[^1].Slot}, by {Count(drawn.Leaving.Count, "move")}"
            select new[] { Text(plan.NameOf(drawn.Ref)), Text(Monthly(node.HourlyPrice)), Text(Source(node.PriceSource)), Text(when) };
        return plan.Plan.Release.Count == 0 ? None : Section(
            "Nodes released", "The saving is real once they have left their cluster.", Table("by-node", ["Node", ">A month", "Price from", "Empty"], rows, "node"));
    }

    public static Markup Offers(Plan plan)
    {
        var rows = plan.Offers.Select(offer => new[] { Html($"<code>{offer.Flag}</code>"), Text($"+{Monthly(offer.Saving)}"), Text(offer.Effect) });
        return plan.Offers.Count == 0 ? None : Section(
            "More on offer",
            "What a plan saves beyond this one, with one more option.",
            Table("offers", ["With", ">A month", "The plan then"], rows, "offer"));
    }

    public static Markup LargestBlockers(Plan plan)
    {
        var rows = Blockers.Of(plan).Select(blocker => new[] { Text(blocker.Description), Text(Whole(blocker.Nodes)), Text(Monthly(blocker.Hourly)), Text(Monthly(blocker.HourlyAlone)) }).ToList();
        return rows.Count == 0 ? None : Section(
            "What holds the most money", "A node counts under each of its blockers. \"Alone\" counts those that nothing else holds.", Table("blockers", ["Blocker", ">Nodes", ">A month", ">Alone"], rows, "blocker"));
    }

    public static Markup Kept(DrawnPlan plan)
    {
        // Those that a person can free come first.
        var rows = plan.Plan.Kept.OrderByDescending(node => node.Reasons.Any(Blockers.IsBlocker)).ThenByDescending(node => node.HourlyPrice).Select(node => new[]
        {
            Text(plan.NameOf(new(node.Cluster, node.Node))), Text(Monthly(node.HourlyPrice)), Text(Source(node.PriceSource)), Lines([.. node.Reasons.Select(reason => reason.Message)], "reason"),
        });
        return plan.Plan.Kept.Count == 0 ? None : Section("Why each node stays", Count(plan.Plan.Kept.Count, "node"), Table("by-node", ["Node", ">A month", "Price from", "Reason"], rows, "node"));
    }

    private static Markup Lines(IReadOnlyList<string> lines, string noun) =>
        Folded(lines, some => Html($"""<ul class="lines">{some.Select(line => Html($"<li>{line}</li>"))}</ul>"""), noun, LinesShown);
}
