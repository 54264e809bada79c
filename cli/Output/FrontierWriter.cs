using System.Globalization;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Solvers;
using static Restow.Contracts.Facts.Figures;

namespace Restow.Cli.Output;

/// <summary>Saving against moves, one plan a row, so that a person can choose a disruption cost.</summary>
internal static class FrontierWriter
{
    private const int BarLength = 24;

    public static void Write(IReadOnlyList<FrontierPoint> frontier, OutputFormat format, TextWriter output)
    {
        var points = frontier.OrderBy(point => Moves(point.Plan)).ToList();
        if (format != OutputFormat.Table)
        {
            DataWriter.Write(new { points[0].Plan.ApiVersion, Frontier = points.Select(Summary) }, format, output);
            return;
        }

        var report = Report.For(output);
        var most = points.Max(point => Saving(point.Plan));
        report.Heading($"Saving against moves, from {Monthly(points[0].Plan.Cost.Before, points[0].Plan.Cost.Currency)} a month today");
        report.Columns([">--disruption-cost", ">Moves", ">Slots", ">Released", ">Saving a month", ">Share", ""], points.Select(point => Row(point, most)));
        report.Paragraph("To see one in full, plan again with its --disruption-cost.");
        if (points[0].Plan.Warnings is [_, ..] warnings)
        {
            report.Heading($"Warnings ({Whole(warnings.Count)})");
            report.Columns(null, warnings.DistinctBy(warning => warning.Code).Select(warning => new[] { "-", warning.Message }));
        }

        output.Write(report.ToString());
    }

    private static object Summary(FrontierPoint point) => new { point.DisruptionCost, Moves = Moves(point.Plan), Saving = Saving(point.Plan), point.Plan };

    private static string[] Row(FrontierPoint point, double mostSaving) =>
    [
        point.DisruptionCost.ToString("0.#########", CultureInfo.InvariantCulture),
        Whole(Moves(point.Plan)) + (PlanSummary.Of(point.Plan).Restarts is > 0 and var restarts ? $" ({Wording.Count(restarts, "restart")})" : ""),
        Whole(point.Plan.Slots.Count),
        Whole(point.Plan.Release.Count),
        Monthly(Saving(point.Plan)),
        Percent(Saving(point.Plan), point.Plan.Cost.Before),
        new string('#', mostSaving > 0 ? (int)Math.Round(BarLength * Saving(point.Plan) / mostSaving) : 0),
    ];

    private static int Moves(Plan plan) => plan.Slots.Sum(slot => slot.Moves.Count);

    private static double Saving(Plan plan) => Math.Max(0, plan.Cost.Before - plan.Cost.After);
}
