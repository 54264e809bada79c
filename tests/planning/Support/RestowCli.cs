using System.Text.Json;
using Restow.Cli;
using Restow.Contracts;

namespace Restow.Planning.Tests.Support;

/// <summary>Runs the command line in this process.</summary>
internal static class RestowCli
{
    public static async Task<(int ExitCode, string Output, string Error)> RunAsync(params string[] arguments)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        var exitCode = await CommandLine.RunAsync(arguments, TextReader.Null, output, error, TestContext.Current.CancellationToken);
        return (exitCode, output.ToString(), error.ToString());
    }

    /// <summary>The command must succeed.</summary>
    public static async Task<string> OutputAsync(params string[] arguments)
    {
        var (exitCode, output, error) = await RunAsync(arguments);
        Assert.True(exitCode == 0, $"restow {arguments[0]} exited with {exitCode}: {error}");
        return output;
    }

    public static async Task<T> JsonAsync<T>(params string[] arguments) => JsonSerializer.Deserialize<T>(await OutputAsync([.. arguments, "-o", "json"]), RestowJson.Options)!;
}
