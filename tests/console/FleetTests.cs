using System.Text.Json;
using Microsoft.Playwright;
using Restow.Console.Tests.Support;
using Restow.Contracts;
using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Platform.Tests.Support;

namespace Restow.Console.Tests;

/// <summary>The fleet's own answer is replaced in the browser, which is quicker than simulating it.</summary>
public sealed class FleetTests(Chromium chromium)
{
    private const string FleetRoute = "**/api/v1/fleet";

    [Fact]
    public async Task Five_thousand_nodes_take_few_elements_and_each_is_reached_by_search_and_by_keyboard()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        await using var tab = await Tab.SignedInAsync(chromium, platform, "/plans");
        await ServeAsync(tab, Cluster("asia", 1000), Cluster("eu", 2000), Cluster("us", 2000));
        await tab.Link("Fleet").ClickAsync();

        await tab.ShowsAsync("5,000 nodes in 3 clusters");
        await Expect(tab.Main.Locator("svg.map")).ToHaveCountAsync(3);
        Assert.InRange(await tab.Main.Locator("*").CountAsync(), 1, 500);
        await tab.AssertSoundAsync("large-fleet");

        await tab.Page.GetByRole(AriaRole.Application).PressAsync("ArrowRight");
        await tab.Page.Keyboard.PressAsync("ArrowRight");
        await Expect(tab.Main.Locator(".map-reading")).ToContainTextAsync("asia/asia-100 ");
        await tab.Field("Find nodes").FillAsync("us-1999");
        await tab.ShowsAsync("1 of 5,000 nodes");
        await Expect(tab.Main.Locator("tr", new() { HasText = "us-1999" })).ToContainTextAsync("CPU 99%, memory 0%");
    }

    [Fact]
    public async Task No_cluster_an_offline_agent_and_a_lost_connection_each_say_what_to_do()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        await using var tab = await Tab.SignedInAsync(chromium, platform, "/plans");
        await tab.ShowsAsync("No plan yet");
        await ServeAsync(tab);
        await tab.Link("Fleet").ClickAsync();
        await Expect(tab.Page.GetByText("Start an agent in each cluster")).ToBeVisibleAsync();

        await tab.Page.RouteAsync(FleetRoute, route => route.AbortAsync());
        await tab.ShowsAsync("This page may be out of date");
        await tab.Link("Fleet").ClickAsync();
        await Expect(tab.Main).ToContainTextAsync("Check that its gateway and planner are running.");

        await ServeAsync(tab, Cluster("eu", 3) with { Fresh = false, LastSeen = DateTimeOffset.UtcNow.AddHours(-2) });
        await tab.Button("Try again").ClickAsync();
        await tab.ShowsAsync("The agent of eu is offline. It was last seen 2 hours ago");
        await tab.AssertSoundAsync("offline");
    }

    private static async Task ServeAsync(Tab tab, params ClusterResource[] clusters)
    {
        var body = JsonSerializer.Serialize(new FleetResource(clusters, clusters.Sum(cluster => cluster.HourlyCost)), RestowJson.Options);
        await tab.Page.RouteAsync(FleetRoute, route => route.FulfillAsync(new() { Body = body, ContentType = "application/json" }));
    }

    /// <summary>Node n is n modulo 100 per cent full.</summary>
    private static ClusterResource Cluster(string name, int size)
    {
        var nodes = Enumerable.Range(0, size)
            .Select(index => new NodeResource($"{name}-{index}", $"{name}-central", "m5.xlarge", 0.1 * (1 + (index % 3)), PriceSource.List, Ready: true, Cordoned: false, Released: false, Pods: 5) { Cpu = new(100, index % 100) })
            .ToList();
        return new ClusterResource(name, Fresh: true, DateTimeOffset.UtcNow, MovesAllowed: true, nodes.Sum(node => node.HourlyPrice), 5 * size, nodes);
    }
}
