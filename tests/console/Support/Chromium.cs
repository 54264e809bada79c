using Microsoft.Playwright;
using Restow.Console.Tests.Support;
using Restow.Testing;

[assembly: AssemblyFixture(typeof(Chromium))]

namespace Restow.Console.Tests.Support;

/// <summary>The one browser of all tests: the one that a setting names, or one on PATH, or Debian's package, which is installed if it is missing.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private const string Variable = "RESTOW_TEST_CHROMIUM";

    private static readonly string[] Names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
    private static readonly string[] Quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic", "--disable-gpu", "--no-first-run"];

    private IPlaywright? _playwright;

    internal IBrowser Browser { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        var program = await FindAsync();
        _playwright = await Playwright.CreateAsync();
        Browser = await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Quiet });
        SetDefaultExpectTimeout((float)Eventually.Patience.TotalMilliseconds);
    }

    public async ValueTask DisposeAsync()
    {
        using (_playwright)
        {
            await (Browser?.CloseAsync() ?? Task.CompletedTask);
        }
    }

    private static async Task<string> FindAsync()
    {
        if (Environment.GetEnvironmentVariable(Variable) is { Length: > 0 } given)
        {
            return File.Exists(given) ? given : throw new InvalidOperationException($"{Variable} names {given}, which is not there.");
        }

        Exception? installing = null;
        try
        {
            await ServerSource.ChooseAsync("chromium", () => OnPath() is not null, Variable);
        }
        catch (InvalidOperationException failure)
        {
            installing = failure;
        }

        return OnPath() ?? throw new InvalidOperationException($"The console's tests need Chromium or Chrome. Put it on PATH, or set {Variable} to its program.", installing);
    }

    private static string? OnPath() =>
        (from name in Names from folder in (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator) select Path.Combine(folder, name)).FirstOrDefault(File.Exists);
}
