using System.Net;
using System.Text.RegularExpressions;
using Restow.Cli.Shell;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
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

    [Fact]
    public async Task A_folder_of_dumps_is_simulated_as_the_clusters_that_a_plan_finds_in_it()
    {
        using var folder = new TempFolder();
        using var interrupt = new CancellationTokenSource();
        var example = Path.Combine(DeploymentFilesTests.Root, "examples/shop");
        var simulating = RunAsync(["simulate", example, "--write-kubeconfig", folder["kubeconfig"]], interrupt: interrupt);
        await Eventually.HoldsAsync(() => new FileInfo(folder["kubeconfig"]) is { Exists: true, Length: > 0 });

        var plan = await RunAsync(["plan", "--kubeconfig", folder["kubeconfig"], "--all-contexts", "--solver", "heuristic"]);
        await interrupt.CancelAsync();
        await simulating;

        Assert.Contains("2 clusters, 6 nodes", plan.Output);
    }

    [Fact]
    public async Task Serve_gives_metrics_at_an_address_of_their_own_and_not_through_its_gateway()
    {
        using var folder = new TempFolder();
        using var interrupt = new CancellationTokenSource();
        await using var fleet = await SimulatedFleet.StartAsync([Fleets.OneCluster()], cancellation: TestPlatform.Cancellation);
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        var (door, metrics) = (ServerSource.FreePort(), ServerSource.FreePort());
        var serving = RunAsync(["serve", "--kubeconfig", folder["kubeconfig"], "--data", folder["data"], "--urls", $"http://127.0.0.1:{door}", "--metrics", $"http://127.0.0.1:{metrics}"], interrupt: interrupt);
        await Eventually.HoldsAsync(() => ServerSource.AcceptsAsync(door));
        using var http = new HttpClient();

        await Eventually.HoldsAsync(async () => (await http.GetStringAsync($"http://127.0.0.1:{metrics}/metrics")).Contains("restow_inventory_age_seconds{", StringComparison.Ordinal));
        Assert.Equal(HttpStatusCode.NotFound, (await http.GetAsync($"http://127.0.0.1:{door}/metrics", TestPlatform.Cancellation)).StatusCode);

        await interrupt.CancelAsync();
        Assert.Equal(0, (await serving).ExitCode);
    }

    [GeneratedRegex(" --?[a-z-]+")]
    private static partial Regex Flag();
}
