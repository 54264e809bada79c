using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Wording;

namespace Restow.Cli.Output;

internal enum PlanDetail
{
    /// <summary>The details follow only if they are short.</summary>
    Overview,
    All,

    /// <summary>
    /// Whoever is asked sees every move. Long details come first, so that the overview is on the screen with the question.
    /// </summary>
    ForApproval,
}

internal static class PlanWriter
{
    private const int ShortDetails = 40;

    /// <param name="wayToAll">What shows the details, for the line that says that they are left out.</param>
    public static void Write(
        Plan plan, PlanningOptions options, OutputFormat format, TextWriter output, PlanDetail detail = PlanDetail.Overview, string wayToAll = "--all")
    {
        if (format != OutputFormat.Table)
        {
            DataWriter.Write(plan, format, output);
            return;
        }

        var report = Report.For(output);
        var (overview, details) = (new PlanOverview(plan, options, report), new PlanDetails(plan, report));
        var moves = plan.Slots.Sum(slot => slot.Moves.Count);
        var isShort = moves + plan.Release.Count + plan.Kept.Sum(node => 1 + node.Reasons.Count) + plan.Warnings.Count <= ShortDetails;
        if (isShort || detail == PlanDetail.All)
        {
            overview.Write();
            details.Write();
        }
        else if (detail == PlanDetail.ForApproval)
        {
            details.Write();
            overview.Write();
        }
        else
        {
            overview.Write();
            report.Blank();
            report.Paragraph($"{wayToAll} lists the {Count(moves, "move")}, and why each of {Count(plan.Kept.Count, "node")} stays.");
        }

        output.Write(report.ToString());
    }
}
