using Restow.Platform.Tests.Support;
using Restow.Testing;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>The programs of the previous release, as <c>.ci/build-previous-release</c> builds them.</summary>
internal static class PreviousRelease
{
    public const string Variable = "RESTOW_TEST_PREVIOUS_RELEASE";

    private static readonly string? Folder = Environment.GetEnvironmentVariable(Variable);

    /// <summary>Each case starts processes from cold, so by default only the main ones run.</summary>
    public static bool TriesEveryCase => Environment.GetEnvironmentVariable("RESTOW_TEST_UPGRADES") == "all";

    /// <param name="settings">As <c>KEY=value</c>, without the prefix <c>RESTOW_</c>.</param>
    public static string[] CommandLine(string assembly, string[] settings, params string[] arguments) =>
    [
        "env",
        // These processes live for seconds, and recompiling their hot code would only cost time.
        "DOTNET_TieredPGO=0",
        "DOTNET_TC_CallCounting=0",
        .. settings.Select(setting => $"RESTOW_{setting}"),
        "dotnet",
        Path.GetFullPath(Path.Combine(Folder!, $"{assembly}.dll")),
        .. arguments,
    ];

    /// <summary>Makes an agent's broker account with the permissions that the previous release gave.</summary>
    /// <returns>The agent's broker address.</returns>
    public static Task<string> EnrolAsync(string cluster, Uri broker) => Enrolments.OneAtATimeAsync(async () =>
    {
        var management = new Uri((await TestServers.RabbitMqManagementAsync()).BaseAddress!, "..");
        string[] settings = [$"BROKER={broker}", $"ENROL_PASSWORD={Processes.ProcessFleet.AgentPassword}"];
        using var enrol = Commands.Start(CommandLine("restow", settings, "enrol", cluster, $"--management={management}"));
        var output = await Task.WhenAll(enrol.StandardOutput.ReadToEndAsync(), enrol.StandardError.ReadToEndAsync());
        await enrol.WaitForExitAsync();
        Assert.True(enrol.ExitCode == 0, output[1]);
        return output[0].Trim();
    });
}
