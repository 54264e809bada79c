using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;

namespace Restow.Cli.Output;

/// <summary>A plan on one screen, whatever its size: the saving, what it gives up, and what stands in the way of more.</summary>
internal sealed class PlanOverview(Plan plan, PlanningOptions options, Report report)
{
    public const int WarningsShown = 4;
    public const int BlockersShown = 5;

    /// <summary>One of each kind comes first, so that a flood of one kind hides no other.</summary>
    public static IEnumerable<PlanWarning> Ranked(IEnumerable<PlanWarning> warnings) =>
        warnings.GroupBy(warning => warning.Code)
            .SelectMany(kind => kind.Index())
            .OrderBy(ranked => ranked.Index)
            .Select(ranked => ranked.Item);

    public static void WriteBlockers(Report report, IEnumerable<Blocker> blockers) => report.Columns(
        ["Workload", ">Nodes", ">per month", ">alone", "Why they stay"],
        blockers.Select(blocker => new[]
        {
            blocker.Example.Workload ?? "-", Whole(blocker.Nodes), Monthly(blocker.Hourly),
            Monthly(blocker.HourlyAlone), blocker.Description,
        }));

    public void Write()
    {
        Saving();
        Margins();
        Warnings();
        Offers();
        TopBlockers();
    }

    private static string Shown(int limit, int count) => count > limit ? $"{limit} of {Whole(count)}" : Whole(count);

    private void Saving()
    {
        var (summary, cost) = (PlanSummary.Of(plan), plan.Cost);
        var saving = $"{Monthly(cost.Before - cost.After, cost.Currency)} a month ({Percent(cost.Before - cost.After, cost.Before)})";
        var headline = plan.Release.Count == 0
            ? "Nothing to do: no node can be released at a gain"
            : $"Release {Count(summary.Released, "node")} with {Count(summary.Moves, "move")} in {Count(summary.Slots, "slot")}, and save {saving}";
        var size = $"{Count(plan.Fleet.Clusters, "cluster")}, {Count(plan.Fleet.Nodes, "node")}, {Count(plan.Fleet.Pods, "pod")}";
        var after = plan.Release.Count == 0 ? "" : $", and {Monthly(cost.After)} after the plan";
        string?[] lines =
        [
            $"{size}. The nodes cost {Monthly(cost.Before, cost.Currency)} a month{after}.",
            BoundGap.Verdict(plan),
            summary.PurchaseNotice(),
            summary.RestartNotice(),
            summary.JobNotice(options),
            plan.Release.Count > 0 ? RunWording.Limits(summary, options) : null,
        ];

        report.Heading(PartialInput.Is(plan) ? $"{headline}. {PartialInput.Notice}" : headline);
        foreach (var line in lines.OfType<string>())
        {
            report.Paragraph(line);
        }
    }

    private void Margins()
    {
        if (plan.Margins is { } margins)
        {
            report.Blank();
            report.Columns(["Margins", ">Before", ">After", "Cost of keeping"], margins.Rows());
        }
    }

    private void Warnings()
    {
        if (plan.Warnings.Count == 0)
        {
            return;
        }

        report.Heading($"Warnings ({Shown(WarningsShown, plan.Warnings.Count)})");
        foreach (var warning in Ranked(plan.Warnings).Take(WarningsShown))
        {
            report.Bullet(warning.Message);
        }
    }

    private void Offers()
    {
        if (plan.Offers.Count > 0)
        {
            report.Heading("More on offer, a month");
            report.Columns(null, plan.Offers.Select(offer => new[] { offer.Flag, $"+{Monthly(offer.Saving)}", offer.Effect }));
        }
    }

    private void TopBlockers()
    {
        if (Blockers.Of(plan) is [_, ..] blockers)
        {
            report.Heading(
                $"Blockers that hold the most money ({Shown(BlockersShown, blockers.Count)}); \"alone\" is the part that no other holds");
            WriteBlockers(report, blockers.Take(BlockersShown));
        }
    }
}
