using System.Text.Json.Nodes;
using Restow.Platform.Tests.Processes;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Testing;
using static Restow.Platform.Tests.Cli.Terminal;

namespace Restow.Platform.Tests.Cli;

public sealed class ApplyTests : IAsyncLifetime
{
    private readonly TempFolder _folder = new();
    private SimulatedFleet _fleet = null!;

    private string[] Apply => ["apply", "--kubeconfig", _folder["kubeconfig"], "--data", _folder["data"]];

    [Fact]
    public async Task The_demo_succeeds_and_its_clusters_cost_what_the_plan_said_with_no_dip()
    {
        var (exitCode, output, _) = await RunAsync(["demo", "--yes", "-o", "json", "--no-repair", "--max-failures", "1"]);

        var result = JsonNode.Parse(output)!;
        var (seen, planned) = (result["simulation"]!, result["plan"]!["cost"]!);
        Assert.Equal((0, "succeeded", 0), (exitCode, (string?)result["state"], (int)seen["dips"]!));
        Assert.True((double)seen["costAfter"]! < (double)seen["costBefore"]!);
        Assert.Equal((double)planned["after"]!, (double)seen["costAfter"]!, precision: 4);
        Assert.Contains(result["purchases"]!.AsArray(), purchase => (string?)purchase!["state"] == "inUse");
        Assert.Equal((null, 1), ((int?)result["summary"]!["moveLimit"], (int)result["failureLimit"]!));
    }

    [Fact]
    public async Task Apply_shows_the_plan_asks_and_reports_progress()
    {
        var (exitCode, output, error) = await RunAsync([.. Apply, "--all-contexts", "--settle", "0s", "--release", "us=delete"], input: "y\n");

        Assert.Equal(0, exitCode);
        Assert.Matches("(?s)per month.*us/dear.*succeeded.*5,840.00 of the 5,840.00 a month promised", output);
        Assert.Matches(
            @"(?s)up to 13 moves in all\. After 3 failed moves, no more start\.\s+Carry out this plan\? \[y/N\].*of 3 pods moved",
            error);
        await _fleet.AssertCleanAsync("eu/dear");
    }

    [Theory]
    [InlineData("n\n", 0)]
    [InlineData("\n", 0)]
    [InlineData("", 2)]
    public async Task Anything_but_a_yes_changes_nothing(string input, int expectedExitCode)
    {
        var (exitCode, _, _) = await RunAsync([.. Apply, "--all-contexts"], input);

        Assert.Equal(expectedExitCode, exitCode);
        Assert.Empty(_fleet.Clusters.SelectMany(cluster => cluster.Mutations));
    }

    [Fact]
    public async Task An_interruption_aborts_the_plan_and_waits_for_the_clusters_to_be_clean()
    {
        using var interrupt = new CancellationTokenSource();
        var applying = RunAsync([.. Apply, "--all-contexts", "--yes", "--settle", "1h", "-o", "json"], interrupt: interrupt);
        await Eventually.HoldsAsync(() => _fleet.Replacements().Count() == 3);

        await interrupt.CancelAsync();
        var (exitCode, output, _) = await applying;

        Assert.Equal((1, "aborted"), (exitCode, (string?)JsonNode.Parse(output)!["state"]));
        await _fleet.AssertCleanAsync();
    }

    [Fact]
    public async Task Killed_in_mid_slot_and_run_again_it_finishes_the_same_plan_with_no_second_replacement()
    {
        var held = new TaskCompletionSource();
        _fleet["eu"].Faults.AfterRequest = async request =>
        {
            await (request is { Verb: "create", Kind: "Pod", Mutates: true } ? held.Task : Task.CompletedTask);
            return null;
        };
        await using (new ServiceProcess("restow", [], new TestLog(TestContext.Current.TestOutputHelper), [.. Apply, "--all-contexts", "--yes", "--settle", "0s"]).Start())
        {
            await Eventually.HoldsAsync(() => _fleet.Replacements().Any());
            Assert.Contains("Another restow is using", (await RunAsync([.. Apply, "--all-contexts"])).Error);
        }

        held.SetResult();
        var plan = _fleet.Replacements().First().Labels["restow.io/plan"];
        Assert.Contains("also needs us", (await RunAsync([.. Apply, "--context", "eu"])).Error);
        var (exitCode, output, _) = await RunAsync([.. Apply, "--all-contexts", "-o", "json"]);

        Assert.Equal((0, plan), (exitCode, (string?)JsonNode.Parse(output)!["id"]));
        Assert.Equal(3, _fleet.PodsCreated().Count());
        await _fleet.AssertCleanAsync("eu/dear", "us/dear");
    }

    [Theory]
    [InlineData("--context asia", "no context asia")]
    [InlineData("--context eu --all-contexts", "not both")]
    [InlineData("--settle soon", "--settle")]
    [InlineData("--release burn", "--release")]
    [InlineData("--release asia=delete", "asia")]
    [InlineData("--release webhook", "RESTOW_AGENT__WEBHOOKURL")]
    [InlineData("--prices no-such.csv", "no-such.csv")]
    [InlineData("--no-such-flag", "--no-such-flag")]
    public async Task Bad_usage_is_exit_2_and_names_its_cause(string flags, string cause)
    {
        var (exitCode, output, error) = await RunAsync([.. Apply, .. flags.Split(' ')]);

        Assert.Equal((2, ""), (exitCode, output));
        Assert.Contains(cause, error);
    }

    [Fact]
    public async Task A_cluster_that_cannot_be_read_is_exit_1_in_its_own_words()
    {
        _fleet["us"].Faults.BeforeRequest = request => Task.FromResult(request.Kind == "Pod" ? new ApiFailure(403, "Forbidden", "pods is forbidden") : null);

        var (exitCode, _, error) = await RunAsync([.. Apply, "--all-contexts", "--yes"]);

        Assert.Equal((1, "restow: us: pods is forbidden"), (exitCode, error.Trim()));
    }

    public async ValueTask InitializeAsync()
    {
        _fleet = await SimulatedFleet.StartAsync(Fleets.TwoClusters());
        _fleet.WriteKubeconfig(_folder["kubeconfig"]);
    }

    public async ValueTask DisposeAsync()
    {
        await _fleet.DisposeAsync();
        _folder.Dispose();
    }
}
