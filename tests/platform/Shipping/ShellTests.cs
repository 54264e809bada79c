using System.Text.RegularExpressions;
using Restow.Cli.Shell;
using Restow.Platform.Tests.Support;
using Restow.Testing;
using static Restow.Platform.Tests.Cli.Terminal;

namespace Restow.Platform.Tests.Shipping;

public sealed partial class ShellTests
{
    [Fact]
    public async Task Each_example_stands_in_its_commands_help_beside_every_flag_that_it_uses()
    {
        foreach (var example in HelpExamples.All)
        {
            var (exitCode, output, _) = await RunAsync([.. example.Split(' '), "--help"]);

            Assert.Equal(0, exitCode);
            var (help, examples) = (output.Split("Examples:")[0], output.Split("Examples:")[1]);
            Assert.Contains($"restow {example}", examples);
            Assert.All(Flag().Matches(example), flag => Assert.Contains(flag.Value.Trim(), help));
        }
    }

    [Fact]
    public async Task The_version_is_plain_and_completion_offers_a_commands_flags()
    {
        const string Line = "restow apply --rea";

        Assert.Matches(@"^\d+\.\d+\.\d+\s*$", (await RunAsync(["--version"])).Output);
        Assert.Equal("--ready-timeout", (await RunAsync([$"[suggest:{Line.Length}]", Line])).Output.Trim());
        Assert.Contains("[suggest:", (await RunAsync(["completion", "bash"])).Output);
    }

    [Fact]
    public async Task A_plan_can_be_rehearsed_on_simulated_clusters_whose_kubeconfig_overwrites_nothing()
    {
        using var folder = new TempFolder();
        using var interrupt = new CancellationTokenSource();
        await File.WriteAllTextAsync(folder["eu.json"], Fleets.OneCluster().ToJson(), TestPlatform.Cancellation);
        string[] simulate = ["simulate", folder["eu.json"], "--write-kubeconfig", folder["kubeconfig"]];
        var simulating = RunAsync(simulate, interrupt: interrupt);
        await Eventually.HoldsAsync(() => new FileInfo(folder["kubeconfig"]) is { Exists: true, Length: > 0 });

        Assert.Equal(2, (await RunAsync(simulate)).ExitCode);
        Assert.Contains("succeeded", (await RunAsync(["apply", "--kubeconfig", folder["kubeconfig"], "--data", folder["data"], "--yes", "--settle", "0s"])).Output);

        await interrupt.CancelAsync();
        Assert.StartsWith("Dips in Ready pods: 0.", (await simulating).Output);
    }

    [GeneratedRegex(" --?[a-z-]+")]
    private static partial Regex Flag();
}
