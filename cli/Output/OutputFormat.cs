using System.CommandLine;

namespace Restow.Cli.Output;

internal enum OutputFormat
{
    Table,
    Json,
    Yaml,
}

internal static class OutputOption
{
    /// <summary>The <c>-o</c> flag. Absent, it reads as a table.</summary>
    public static Option<OutputFormat> Create()
    {
        var names = Enum.GetNames<OutputFormat>().Select(name => name.ToLowerInvariant()).ToArray();
        var option = new Option<OutputFormat>("--output", "-o") { Description = "The format of the result. Default: table.", HelpName = string.Join('|', names) };
        option.AcceptOnlyFromAmong(StringComparer.OrdinalIgnoreCase, names);
        return option;
    }
}
