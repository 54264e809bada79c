using Restow.Contracts.Plans;

namespace Restow.Cli.Output;

internal static class PlanWriter
{
    /// <param name="everyRow">Without it, the table cuts long lists short.</param>
    public static void Write(Plan plan, PlanningOptions options, OutputFormat format, TextWriter output, bool everyRow = false)
    {
        if (format != OutputFormat.Table)
        {
            DataWriter.Write(plan, format, output);
            return;
        }

        var report = Report.For(output);
        new PlanTable(plan, options, report, everyRow).Write();
        output.Write(report.ToString());
    }
}
