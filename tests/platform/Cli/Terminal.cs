using Restow.Cli;

namespace Restow.Platform.Tests.Cli;

internal static class Terminal
{
    public static async Task<(int ExitCode, string Output, string Error)> RunAsync(string[] arguments, string input = "", CancellationTokenSource? interrupt = null)
    {
        using StringWriter output = new(), error = new();
        var exitCode = await CommandLine.RunAsync(arguments, new StringReader(input), output, error, interrupt?.Token ?? TestContext.Current.CancellationToken);
        return (exitCode, output.ToString(), error.ToString());
    }
}
