using System.CommandLine;

namespace Restow.Cli.Output;

internal enum OutputFormat
{
    Table,
    Json,
    Yaml,
    Html,
}

internal static class OutputOption
{
    /// <summary>The <c>-o</c> flag. Absent, it reads as a table.</summary>
    public static Option<OutputFormat> Create(bool offersHtml = false)
    {
        var names = Enum.GetValues<OutputFormat>().Where(format => offersHtml || format != OutputFormat.Html).Select(format => format.ToString().ToLowerInvariant()).ToArray();
        var option = new Option<OutputFormat>("--output", "-o") { Description = "The format of the result. Default: table.", HelpName = string.Join('|', names) };
        option.AcceptOnlyFromAmong(StringComparer.OrdinalIgnoreCase, names);
        return option;
    }
}
