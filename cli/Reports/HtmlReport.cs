using System.Globalization;
using System.Text;
using Restow.Contracts.Plans;
using Restow.Gateway.Console.PlanViews;

namespace Restow.Cli.Reports;

/// <summary><c>restow plan -o html</c>: the console's view of a plan, as one file.</summary>
internal static class HtmlReport
{
    /// <summary>Writes ASCII alone, since a shell may recode whatever it redirects to a file.</summary>
    public static void Write(Plan plan, PlanningOptions options, DateTimeOffset madeAt, TextWriter output)
    {
        var ascii = new StringBuilder();
        foreach (var letter in PlanView.Report(plan, options, madeAt).EnumerateRunes())
        {
            _ = letter.IsAscii ? ascii.Append((char)letter.Value) : ascii.Append(CultureInfo.InvariantCulture, $"&#{letter.Value};");
        }

        output.Write(ascii);
    }
}
