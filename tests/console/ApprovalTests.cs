using Microsoft.Playwright;
using Restow.Console.Tests.Support;
using Restow.Platform.Tests.Support;
using Restow.Simulator;

namespace Restow.Console.Tests;

public sealed class ApprovalTests(Chromium chromium)
{
    private const string Cluster = "<img src=x onerror=alert(1)>";
    private const string Comment = "<b id=bold>Go</b> & \"ahead\" <script>alert(2)</script>";

    [Fact]
    public async Task An_approver_signs_in_reviews_approves_watches_the_run_end_and_finds_it_in_the_audit_log()
    {
        var setup = Platforms.WithApi with { Simulator = new() { AutoscalerDelay = TimeSpan.FromMilliseconds(100) } };
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(Cluster), setup);
        var plan = await platform.ProposeAsync();
        await using var tab = await Tab.OpenAsync(chromium, platform.Services.Address);
        var injected = tab.Main.Locator("img, script, #bold");

        await tab.Field("API token").FillAsync("not-a-token");
        await tab.Button("Sign in").ClickAsync();
        await tab.ShowsAsync("That token is wrong");
        await tab.AssertSoundAsync("sign-in");
        await tab.Field("API token").FillAsync(await platform.TokenAsync("ada", "approver"));
        await tab.Page.Keyboard.PressAsync("Enter");

        // The nodes cost 1 + 1 + 5 + 4 an hour, and the plan releases the last two.
        await Expect(tab.Main.Locator(".stats")).ToContainTextAsync("8,030.00");
        await Expect(tab.Main.Locator(".map-group h3")).ToContainTextAsync(Cluster);
        await Expect(injected).ToHaveCountAsync(0);
        await tab.AssertSoundAsync("fleet");
        await tab.Link("Review the plan").ClickAsync();

        await Expect(tab.Main.Locator(".gain")).ToContainTextAsync("6,570.00");
        await Expect(tab.Main.Locator(".nodes .cluster th")).ToHaveTextAsync(Cluster);
        await tab.ShowsAsync("up to 12 moves in all");
        await Expect(tab.Main.Locator(".pod.old")).ToHaveCountAsync(2);
        await Expect(tab.Main.Locator(".pod.new")).ToHaveCountAsync(2);
        await Expect(injected).ToHaveCountAsync(0);
        await tab.AssertSoundAsync("plan");
        var report = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Button("Save as a file").ClickAsync());
        Assert.Contains("6,570.00", await File.ReadAllTextAsync(await report.PathAsync(), TestPlatform.Cancellation));

        await tab.Page.EvaluateAsync("window.neverReloaded = true");
        await tab.ConfirmAsync("Approve", "Approve the plan", Comment);
        await tab.ShowsAsync("The run has finished");
        await Expect(tab.Main.Locator(".run-moves .badge")).ToHaveTextAsync(["Moved", "Moved"]);
        await Expect(tab.Main.Locator(".run-nodes .badge")).ToHaveTextAsync(["Gone", "Gone"]);
        await Expect(tab.Main.Locator(".quote")).ToHaveTextAsync(Comment);
        await Expect(injected).ToHaveCountAsync(0);
        Assert.True(await tab.Page.EvaluateAsync<bool>("window.neverReloaded"));
        await tab.AssertSoundAsync("run");

        await tab.Link("Audit trail").ClickAsync();
        await tab.ShowsAsync("The chain is intact.");
        await Expect(tab.Main.Locator("tr", new() { HasText = "pod.moved" })).ToHaveCountAsync(2);
        await tab.AssertSoundAsync("audit");
        await tab.Field("Actor").FillAsync("ada");
        await tab.Button("Filter").ClickAsync();
        await Expect(tab.Page).ToHaveURLAsync($"{platform.Services.Address}/audit?actor=ada&plan={plan.Id}");
        await tab.Page.ReloadAsync();
        await Expect(tab.Main.Locator("tbody tr")).ToHaveCountAsync(1);
        await Expect(tab.Main.Locator("tbody tr")).ToContainTextAsync(Comment);
        await Expect(injected).ToHaveCountAsync(0);
        var export = await tab.Page.RunAndWaitForDownloadAsync(() => tab.Button("Export JSON Lines").ClickAsync());
        Assert.Contains("plan.approved", Assert.Single(await File.ReadAllLinesAsync(await export.PathAsync(), TestPlatform.Cancellation)));

        tab.AssertNoFaults();
        Assert.Empty(await tab.Page.Context.CookiesAsync());
    }

    [Fact]
    public async Task Restarts_are_offered_then_shown_apart_with_their_downtime_and_the_run_says_where_they_landed()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.Stateful(), Platforms.WithApi);
        var without = await platform.ProposeAsync();
        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{without.Id}");
        await tab.ShowsAsync("With restarts, a plan saves another 5,110.00 a month");
        await tab.AssertSoundAsync("restarts-offered");

        await tab.Page.GotoAsync("/plans/new");
        await tab.Field("Allow restarts").CheckAsync();
        await tab.Field("No repair").CheckAsync();
        await tab.Field("Most failed moves").FillAsync("2");
        await tab.Button("Plan at once").ClickAsync();
        await Expect(tab.Main.Locator(".notice.bad")).ToContainTextAsync("It restarts 3 pods. No Ready pod for a while: default/queue.");
        await Expect(tab.Main.Locator(".restarts tbody td:first-child")).ToHaveTextAsync(["default/queue", "default/db"]);
        await Expect(tab.Main.Locator(".workloads tbody td:first-child")).ToHaveTextAsync(["default/web"]);
        await tab.AssertSoundAsync("restarts-planned");

        await using var approver = await Tab.SignedInAsync(chromium, platform, new Uri(tab.Page.Url).AbsolutePath, await platform.TokenAsync("ada", "approver"));
        await approver.Button("Approve").ClickAsync();
        await Expect(approver.Page.GetByRole(AriaRole.Dialog)).ToContainTextAsync("No Ready pod for a while: default/queue.");
        await Expect(approver.Page.GetByRole(AriaRole.Dialog))
            .ToContainTextAsync("the run may only shrink. After 2 failed moves, no more start.");
        await approver.Button("Approve the plan").ClickAsync();
        await approver.ShowsAsync("The run has finished");
        await Expect(approver.Main.Locator(".run-moves .badge")).ToHaveTextAsync(["Moved", "Restarted", "Restarted", "Restarted"]);
        await approver.ShowsAsync($"eu/with-queue → {platform.Fleet["eu"].PodsOf("queue").Single().NodeName}");
        await approver.AssertSoundAsync("restarts-run");
    }

    [Fact]
    public async Task A_plan_is_picked_from_the_curve_and_whoever_asked_for_it_may_only_reject_it()
    {
        // One move frees dear, and three more free crowded.
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap", cpu: 16);
        cluster.Node("dear", price: 5);
        cluster.Node("crowded", price: 2);
        cluster.Deployment("cart", ["dear"]);
        cluster.Deployment("web", ["crowded", "crowded", "crowded"]);
        await using var platform = await TestPlatform.StartAsync(cluster, Platforms.WithApi);
        await using var tab = await Tab.SignedInAsync(chromium, platform, "/plans/new");

        await tab.Field("Most moves").FillAsync("-1");
        await tab.Button("Compare saving against moves").ClickAsync();
        await Expect(tab.Field("Most moves")).ToHaveAccessibleDescriptionAsync("Must be 0 or more");
        await tab.Field("Most moves").FillAsync("");
        await tab.Field("Search time, seconds").FillAsync("60");
        await tab.Button("Compare saving against moves").ClickAsync();
        await Expect(tab.Main.Locator("circle.point")).ToHaveCountAsync(2);
        await tab.AssertSoundAsync("new-plan");
        await tab.Main.Locator("circle.point").First.ClickAsync();
        await Expect(tab.Field("1 move")).ToBeCheckedAsync();
        await tab.Button("Ask for this plan").ClickAsync();

        await Expect(tab.Main.Locator(".gain")).ToContainTextAsync("3,650.00");
        await tab.ShowsAsync("someone else must approve it");
        await Expect(tab.Button("Approve")).ToHaveCountAsync(0);
        await tab.ConfirmAsync("Reject", "Reject the plan", "Not during the sale.");
        await Expect(tab.Main.Locator(".notice", new() { HasText = "Rejected by admin" })).ToContainTextAsync("Not during the sale.");

        await tab.Link("Plans").ClickAsync();
        await Expect(tab.Main.Locator("tbody .badge")).ToHaveTextAsync("Rejected");
        await tab.AssertSoundAsync("plans");
    }

    [Fact]
    public async Task A_run_is_paused_resumed_and_aborted()
    {
        // The stop switch holds the run before its first move, and then a new pod that takes an hour holds it in mid-move.
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi with { Simulator = new() { StartDelay = TimeSpan.FromHours(1) } });
        using var api = platform.Client();
        await api.PostAsync("execution/stop");
        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{(await platform.StartRunAsync()).Id}/run");
        await tab.ShowsAsync("No move may start now.");

        await tab.ConfirmAsync("Pause", "Pause the run");
        await api.PostAsync("execution/start");
        await Expect(tab.Main.Locator(".title .badge")).ToHaveTextAsync("Paused");
        await tab.ConfirmAsync("Resume", "Resume the run");
        await Expect(tab.Main.Locator(".run-moves .badge")).ToHaveTextAsync(["Starting", "Starting"]);
        await tab.AssertSoundAsync("running");

        await tab.ConfirmAsync("Abort", "Abort the run");
        await tab.ShowsAsync("The plan was aborted.");
        await Expect(tab.Main.Locator(".run-moves .badge")).ToHaveTextAsync(["Undone", "Undone"]);
        await Expect(tab.Button("Abort")).ToHaveCountAsync(0);
    }

    [Fact]
    public async Task A_failed_run_gives_its_cause_in_the_clusters_own_words()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        platform.Fleet["eu"].Faults.AdmitPods(_ => "images must be <signed>");

        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{(await platform.StartRunAsync()).Id}/run");

        await Expect(tab.Main.Locator(".notice", new() { HasText = "The plan failed." })).ToContainTextAsync("images must be <signed>");
        await tab.AssertSoundAsync("failed");
    }
}
