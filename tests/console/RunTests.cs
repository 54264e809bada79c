using Microsoft.Playwright;
using Restow.Console.Tests.Support;
using Restow.Contracts.Messages;
using Restow.Planner.Plans;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Console.Tests;

public sealed class RunTests(Chromium chromium)
{
    private const string Cause = "<img src=x onerror=alert(1)> is not signed";

    [Fact]
    public async Task A_plan_that_succeeds_in_part_shows_its_failure_its_repair_and_its_saving_against_the_promise()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        var (plan, faults) = (await platform.ProposeAsync(), platform.Fleet["eu"].Faults);
        var web = plan.Plan!.Slots[0].Moves.Single(move => move.Workload == "web");
        faults.AdmitPods(pod => (string?)pod["metadata"]!["labels"]!["app"] == "cart" ? Cause : null);
        var spare = new ClusterBuilder("eu");
        faults.Create(spare.Node("spare", price: 1));
        faults.Patch(Kinds.Node, "", web.To.Node, """{"spec":{"unschedulable":true}}""");
        await platform.RunAsync(plan);

        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{plan.Id}/run");
        await Expect(tab.Main.Locator(".title .badge")).ToHaveTextAsync("Succeeded");
        await Expect(tab.Main.Locator(".run-moves .badge")).ToHaveTextAsync(["Failed", "Moved"]);
        await Expect(tab.Main.Locator(".run-moves .cause")).ToContainTextAsync(Cause);
        await Expect(tab.Main.Locator(".run-moves tbody tr").Last).ToContainTextAsync("Repaired: ");
        await tab.ShowsAsync("of 6,570.00 promised (55.6%)");
        await Expect(tab.Main.Locator("img")).ToHaveCountAsync(0);
        await tab.AssertSoundAsync("run-in-part");

        await tab.Link("Plan").ClickAsync();
        await tab.ShowsAsync("Achieved: 3,650.00 a month of 6,570.00 promised (55.6%). 1 move failed.");
        using var folder = new TempFolder();
        var download = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Button("Save as a file").ClickAsync());
        await download.SaveAsAsync(folder["plan.html"]);
        await using var report = await Tab.OpenAsync(chromium, new Uri(folder["plan.html"]).ToString());
        await report.ShowsAsync("of 6,570.00 promised");
        await Expect(report.Main.Locator(".setbacks li").First).ToContainTextAsync(Cause);
        await Expect(report.Main.Locator("img")).ToHaveCountAsync(0);
        await report.AssertSoundAsync("report-in-part");

        await tab.Link("Plans").ClickAsync();
        await Expect(tab.Main.Locator("td[data-label=Achieved]")).ToHaveTextAsync("3,650.00");
    }

    [Fact]
    public async Task A_node_that_waits_out_an_obstacle_says_which()
    {
        var patient = Platforms.WithApi with { Planner = planner => planner with { ObstacleTimeout = TimeSpan.FromHours(1) } };
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), patient);
        var (plan, eu) = (await platform.ProposeAsync(), platform.Fleet["eu"]);
        eu.Faults.SetReady("default", eu.PodsOf("cart").Single().Name, ready: false);
        await platform.ActAsync(plan, PlanAction.Approve);

        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{plan.Id}/run");

        await Expect(tab.Main.Locator(".run-nodes .badge")).ToHaveTextAsync(["Released", "Held up"]);
        await Expect(tab.Main.Locator(".run-nodes tbody tr").Last).ToContainTextAsync("not Ready");
        await tab.ShowsAsync("Waiting for an obstacle to pass");
        await tab.AssertSoundAsync("run-waiting");
    }

    [Fact]
    public async Task Only_an_admin_is_offered_to_end_a_run_whose_cluster_is_offline_and_is_warned_first()
    {
        var setup = Platforms.WithApi with { Planner = planner => planner with { SilentAfter = TimeSpan.FromSeconds(10) } };
        await using var platform = await TestPlatform.StartAsync(Fleets.TwoClusters(), setup);
        platform.Bus.Lose(message => message is StepReport { Cluster: "us" });
        var plan = await platform.UntilAsync(await platform.StartRunAsync(), latest => latest.Run?.WaitingFor.Contains("us") == true);
        platform.Bus.Lose(message =>
            message is StepReport { Cluster: "us" } or InventoryDelta { Cluster: "us" } or InventoryChunk { Cluster: "us" });
        using var api = platform.Client();
        await api.UntilAsync("fleet", fleet => !(bool)fleet["clusters"]![1]!["fresh"]!);

        var operatorToken = await platform.TokenAsync("ops", "operator");
        await using var other = await Tab.SignedInAsync(chromium, platform, $"/plans/{plan.Id}/run", operatorToken);
        await other.ShowsAsync("The agent of us is offline.");
        await Expect(other.Button("Declare it lost")).ToHaveCountAsync(0);

        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{plan.Id}/run");
        await tab.Main.Locator(".notice", new() { HasText = "The agent of us" }).GetByRole(AriaRole.Button).ClickAsync();
        await Expect(tab.Page.GetByRole(AriaRole.Dialog)).ToContainTextAsync("Nothing is undone in it");
        await tab.AssertSoundAsync("abandon");
        await tab.Button("End the run without it").ClickAsync();

        await tab.ShowsAsync("The plan failed.");
        await tab.ShowsAsync("us was declared lost.");
    }
}
