using System.Text.RegularExpressions;
using Restow.Console.Tests.Support;
using Restow.Platform.Tests.Support;

namespace Restow.Console.Tests;

public sealed partial class PolicyTests(Chromium chromium)
{
    [Fact]
    public async Task A_policy_shows_its_mistakes_at_their_fields_is_saved_and_never_overwrites_a_newer_version()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        using var api = platform.Client();
        await using var tab = await Tab.SignedInAsync(chromium, platform, "/policies");

        await tab.Link("New policy").ClickAsync();
        await tab.Field("Name").FillAsync("nights");
        await tab.Field("Namespaces").FillAsync("shop, Not_A_Name");
        await tab.Button("Add a window").ClickAsync();
        await tab.Field("Opens").FillAsync("25:00");
        await tab.Field("Closes").FillAsync("06:00");
        await tab.Button("Save the policy").ClickAsync();
        await Expect(tab.Field("Opens")).ToHaveAccessibleDescriptionAsync("Must be a time such as 22:00");
        await Expect(tab.Field("Namespaces")).ToHaveAccessibleDescriptionAsync(LowerCase());
        await Expect(tab.Main.Locator("[aria-invalid]")).ToHaveCountAsync(2);
        await tab.AssertSoundAsync("policy-form");

        await tab.Field("Namespaces").FillAsync("shop");
        await tab.Field("Opens").FillAsync("22:00");
        await tab.Field("No repair").CheckAsync();
        await tab.Field("Most failed moves").FillAsync("0");
        await tab.Button("Add a freeze").ClickAsync();
        await tab.Field("First day").FillAsync($"{DateTime.UtcNow.Year - 1}-01-01");
        await tab.Field("Last day").FillAsync($"{DateTime.UtcNow.Year + 1}-01-10T12:00");
        await tab.Button("Save the policy").ClickAsync();

        // 22:00 in the policy's UTC is 23:00 on the reader's clock, in Rome.
        await Expect(tab.Main.Locator("h1")).ToHaveTextAsync("nights");
        await tab.ShowsAsync($"It next opens at {DateTime.UtcNow.Year + 1}-01-10 23:00");
        await tab.ShowsAsync("No repair; Stops at the first failed move");
        await tab.AssertSoundAsync("policy");
        Assert.Equal("""["shop"]""", (await api.GetAsync("policies/nights")).Body["policy"]!["scope"]!["namespaces"]!.ToJsonString());

        await tab.Link("Edit").ClickAsync();
        await tab.Field("Rest after a move").FillAsync("1h");
        await api.SendAsync(HttpMethod.Put, "policies/nights", """{ "limits": { "coolDown": "2h" } }""");
        await tab.Button("Save the policy").ClickAsync();
        await Expect(tab.Main.Locator("[role=alert]")).ToContainTextAsync("version 2");
        Assert.Equal("2h", (string?)(await api.GetAsync("policies/nights")).Body["policy"]!["limits"]!["coolDown"]);
    }

    [Fact]
    public async Task The_stop_switch_shows_on_every_page_until_it_is_turned_back()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi with { Planner = planner => planner with { DefaultPolicy = true } });
        using var api = platform.Client();
        await using var tab = await Tab.SignedInAsync(chromium, platform, "/policies");
        var banner = tab.Page.GetByText("All execution is stopped.");

        await tab.ConfirmAsync("Stop all execution", "Stop all execution", "Incident 12");
        await tab.ShowsAsync("Incident 12");
        Assert.True((bool)(await api.GetAsync("execution")).Body["stopped"]!);
        await tab.AssertSoundAsync("policies");
        await tab.Page.GotoAsync("/plans");
        await Expect(banner).ToBeVisibleAsync();

        await tab.Link("See the stop switch").ClickAsync();
        await tab.ConfirmAsync("Start execution", "Start execution");
        await Expect(banner).ToBeHiddenAsync();
    }

    [GeneratedRegex("lower-case letters")]
    private static partial Regex LowerCase();
}
