using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;
using Restow.Platform.Tests.Support;
using Restow.Testing;

namespace Restow.Console.Tests.Support;

/// <summary>A person's browser tab. It notes every script error, breach of the content policy and request to another host.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private static readonly (string Name, int Width, ColorScheme Theme)[] Looks = [("phone-dark", 390, ColorScheme.Dark), ("wide-light", 1280, ColorScheme.Light)];

    private readonly ConcurrentQueue<string> _faults = [];

    private Tab(IPage page)
    {
        Page = page;
        page.PageError += (_, error) => _faults.Enqueue(error);
        page.Dialog += (_, dialog) => _faults.Enqueue($"A script opened a dialog: {dialog.Message}");
        page.Console += (_, message) => Note(message.Type == "error" && !message.Text.StartsWith("Failed to load resource", StringComparison.Ordinal), message.Text);
        page.Request += (_, request) => Note(!new Uri(request.Url).IsLoopback, $"A request left for {request.Url}");
    }

    public IPage Page { get; }

    public ILocator Main => Page.Locator("main");

    public static async Task<Tab> OpenAsync(Chromium chromium, string address, bool scripts = true)
    {
        var context = await chromium.Browser.NewContextAsync(new() { BaseURL = address, JavaScriptEnabled = scripts, TimezoneId = "Europe/Rome" });
        context.SetDefaultTimeout((float)Eventually.Patience.TotalMilliseconds);
        var tab = new Tab(await context.NewPageAsync());
        await tab.Page.GotoAsync(address);
        return tab;
    }

    public static Task<Tab> SignedInAsync(Chromium chromium, TestPlatform platform, string path, string token = TestPlatform.AdminToken) =>
        OpenAsync(chromium, $"{platform.Services.Address}{path}#token={token}");

    public ILocator Button(string name) => Page.GetByRole(AriaRole.Button, new() { Name = name, Exact = true });

    public ILocator Link(string name) => Page.GetByRole(AriaRole.Link, new() { Name = name, Exact = true });

    public ILocator Field(string label) => Page.GetByLabel(label, new() { Exact = true });

    public Task ShowsAsync(string text) => Expect(Page.Locator("body")).ToContainTextAsync(text, new() { UseInnerText = true });

    /// <summary>Presses a button, and then the one in the dialog that it opens.</summary>
    public async Task ConfirmAsync(string button, string verb, string comment = "")
    {
        await Button(button).ClickAsync();
        await Field("Comment").FillAsync(comment);
        await Page.GetByRole(AriaRole.Dialog).GetByRole(AriaRole.Button, new() { Name = verb }).ClickAsync();
        await Expect(Page.GetByRole(AriaRole.Dialog)).ToBeHiddenAsync();
    }

    /// <summary>On a phone in the dark and on a desk in the light: axe finds nothing serious, nothing sticks out, and nothing has gone wrong so far.</summary>
    public async Task AssertSoundAsync(string name)
    {
        foreach (var (look, width, theme) in Looks)
        {
            await Page.SetViewportSizeAsync(width, 800);
            await Page.EmulateMediaAsync(new() { ColorScheme = theme });
            await Eventually.HoldsAsync(() => Page.EvaluateAsync<bool>("document.documentElement.scrollWidth <= innerWidth"), $"{name} fits {width} pixels");
            var found = await Page.RunAxe(new() { ResultTypes = [Deque.AxeCore.Commons.ResultType.Violations] });
            var serious = found.Violations.Where(violation => violation.Impact is "serious" or "critical").Select(violation => $"{violation.Id}: {violation.Nodes[0].Html}").ToList();
            Assert.True(serious.Count == 0, $"{name}, {look}: {string.Join('\n', serious)}");
            if (Environment.GetEnvironmentVariable("RESTOW_TEST_SCREENSHOTS") is { Length: > 0 } folder)
            {
                await Page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}-{look}.png"), FullPage = true, Caret = ScreenshotCaret.Initial });
            }
        }

        AssertNoFaults();
    }

    public void AssertNoFaults() => Assert.True(_faults.IsEmpty, string.Join('\n', _faults));

    public async ValueTask DisposeAsync() => await Page.Context.CloseAsync();

    private void Note(bool isFault, string fault)
    {
        if (isFault)
        {
            _faults.Enqueue(fault);
        }
    }
}
