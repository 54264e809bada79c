using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Restow.Contracts.Api;
using Restow.Contracts.Messages;
using Restow.Planner.Webhooks;
using Restow.Platform.Tests.Processes;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Testing;
using static Restow.Platform.Tests.Cli.Terminal;

namespace Restow.Platform.Tests.Cli;

public sealed class AbandonTests
{
    [Fact]
    public async Task Only_an_admin_ends_a_run_without_its_lost_cluster_and_that_is_announced()
    {
        ConcurrentQueue<JsonNode> announced = [];
        await using var receiver = await MockServer.StartAsync(server => server.MapPost("/", (JsonNode body) => announced.Enqueue(body)));
        Dictionary<string, WebhookSettings> webhooks = new() { ["ops"] = new() { Url = receiver.Urls.First(), Secret = "the-secret" } };
        var setup = new TestSetup { ServesApi = true, Planner = planner => planner with { Webhooks = webhooks } };
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), setup);
        platform.Bus.Lose(message => message is StepReport { Cluster: "us" });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), latest => latest.Run?.WaitingFor.Contains("us") == true);
        Task<(int ExitCode, string Output, string Error)> ClientAsync(string line, string token = TestPlatform.AdminToken) =>
            RunAsync([.. line.Split(' '), "--server", platform.Services.Address, "--token", token]);
        var operatorToken = (await ClientAsync("tokens create ops --role operator")).Output.Trim();

        Assert.Equal(2, (await ClientAsync($"plans abandon {plan.Id}")).ExitCode);
        Assert.Equal(1, (await ClientAsync($"plans abandon {plan.Id} --cluster us", operatorToken)).ExitCode);
        Assert.Contains("does not act on that cluster", (await ClientAsync($"plans abandon {plan.Id} --cluster asia")).Error);
        Assert.Matches("Declared lost +us", (await ClientAsync($"plans abandon {plan.Id} --cluster us --comment flood")).Output);

        Assert.Equal(PlanState.Failed, (await platform.EndOfAsync(plan)).State);
        Assert.Contains("us was declared lost", (await ClientAsync($"plans watch {plan.Id}")).Output);
        await Eventually.HoldsAsync(() => announced.Any(body => (string?)body["type"] == "plan.failed"));
        var abandoned = Assert.Single(announced, body => (string?)body["type"] == "plan.abandoned");
        Assert.Equal(("admin", "us", "flood"), ((string?)abandoned["actor"], (string?)abandoned["cluster"], (string?)abandoned["detail"]));
    }

    [Fact]
    public async Task Apply_ends_an_unfinished_plan_whose_only_cluster_is_lost()
    {
        using var folder = new TempFolder();
        await using var fleet = await SimulatedFleet.StartAsync([Fleets.OneCluster()], cancellation: TestPlatform.Cancellation);
        var apply = await KillInMidRunAsync(fleet, folder, replacements: 2);

        var (exitCode, output, _) = await RunAsync([.. apply, "--context", "eu", "--abandon", "eu"]);

        Assert.Equal(1, exitCode);
        Assert.Matches("(?s)failed.*eu was declared lost", output);
    }

    [Fact]
    public async Task Apply_gets_past_an_unfinished_plan_whose_cluster_is_lost()
    {
        using var folder = new TempFolder();
        await using var fleet = await SimulatedFleet.StartAsync(Fleets.TwoClusters(), cancellation: TestPlatform.Cancellation);
        var apply = await KillInMidRunAsync(fleet, folder, replacements: 3);

        fleet["us"].Faults.BeforeRequest = _ => Task.FromResult<ApiFailure?>(ApiFailure.ServerError);
        Assert.Contains("--abandon CLUSTER", (await RunAsync([.. apply, "--context", "eu", "--settle", "1h"])).Error);
        var (exitCode, output, _) = await RunAsync([.. apply, "--all-contexts", "--settle", "1h", "--abandon", "us", "-o", "json"]);

        var ended = JsonNode.Parse(output)!;
        Assert.Equal((1, "failed", "us"), (exitCode, (string?)ended["state"], (string?)ended["lostClusters"]![0]));
        await Eventually.HoldsAsync(() => !fleet.Replacements().Any());
        var again = await RunAsync([.. apply, "--all-contexts", "--abandon", "us"]);
        Assert.Equal((2, true), (again.ExitCode, again.Error.Contains("no unfinished plan that needs it", StringComparison.Ordinal)));
        Assert.Equal(0, (await RunAsync([.. apply, "--context", "eu", "--settle", "0s"])).ExitCode);
    }

    /// <returns>The command that finds the unfinished plan.</returns>
    private static async Task<string[]> KillInMidRunAsync(SimulatedFleet fleet, TempFolder folder, int replacements)
    {
        fleet.WriteKubeconfig(folder["kubeconfig"]);
        string[] apply = ["apply", "--kubeconfig", folder["kubeconfig"], "--data", folder["data"], "--yes"];
        var log = new TestLog(TestContext.Current.TestOutputHelper);
        await using (new ServiceProcess("restow", [], log, [.. apply, "--all-contexts", "--settle", "1h"]).Start())
        {
            await Eventually.HoldsAsync(() => fleet.Replacements().Count() == replacements);
        }

        return apply;
    }
}
