using Restow.Cli.Output;
using Restow.Contracts.Api;

namespace Restow.Cli.Applying;

internal static class OutcomeWriter
{
    public static void Write(PlanResource plan, OutputFormat format, TextWriter output)
    {
        if (format == OutputFormat.Table)
        {
            WriteTable(plan, output);
        }
        else
        {
            DataWriter.Write(plan, format, output);
        }
    }

    private static void WriteTable(PlanResource plan, TextWriter output)
    {
        var report = Report.For(output);
        report.Heading(plan.State switch
        {
            PlanState.Empty => "Nothing is worth doing.",
            PlanState.Rejected => "Rejected. Nothing was changed.",
            _ => $"Plan {plan.Id} {(plan.State == PlanState.Stale ? "is " : "")}{plan.State.ToString().ToLowerInvariant()}.",
        });
        if (plan.Reason is not null)
        {
            report.Paragraph(plan.Reason);
        }

        if (plan.Run is { } run)
        {
            RunTable.Write(plan, run, report);
        }

        output.Write(Environment.NewLine + report);
    }
}
