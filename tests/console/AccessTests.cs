using System.IO.Pipelines;
using System.Net;
using Restow.Cli;
using Restow.Console.Tests.Support;
using Restow.Platform.Tests.Support;

namespace Restow.Console.Tests;

public sealed class AccessTests(Chromium chromium)
{
    [Fact]
    public async Task A_viewer_is_offered_no_action_and_is_signed_out_when_the_token_is_revoked()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        var plan = await platform.ProposeAsync();
        await using var tab = await Tab.SignedInAsync(chromium, platform, $"/plans/{plan.Id}", await platform.TokenAsync("vic", "viewer"));
        var actions = tab.Main.Locator("button, a.button");

        await tab.ShowsAsync("Your role cannot approve it");
        await Expect(actions).ToHaveTextAsync(["Save as a file"]);
        await tab.Link("Policies").ClickAsync();
        await tab.ShowsAsync("Stop switch");
        await Expect(actions).ToHaveCountAsync(0);

        var second = await tab.Page.Context.NewPageAsync();
        await second.GotoAsync("/plans/new");
        await Expect(second.Locator("h1")).ToHaveTextAsync("Your role does not allow this");

        using var admin = platform.Client();
        await admin.SendAsync(HttpMethod.Delete, "tokens/vic", null);
        await tab.Link("Audit").DispatchEventAsync("click");
        await tab.ShowsAsync("Your session has ended.");
        tab.AssertNoFaults();
    }

    [Fact]
    public async Task Single_sign_on_returns_to_the_page_that_was_asked_for_and_refuses_an_answer_to_another_request()
    {
        await using var provider = await IdentityProvider.StartAsync();
        var setup = Platforms.WithApi with { Planner = planner => planner with { Oidc = new() { Issuer = provider.Issuer, Audience = IdentityProvider.Audience, ClientId = "console" } } };
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), setup);
        var address = $"{platform.Services.Address}/audit?actor=nobody";
        await using var tab = await Tab.OpenAsync(chromium, address);

        provider.WrongState = "forged";
        await tab.Button("Use single sign-on").ClickAsync();
        await tab.ShowsAsync("did not begin in this tab");

        provider.WrongState = null;
        await tab.Button("Use single sign-on").ClickAsync();
        await tab.ShowsAsync("oidc:ada (approver)");
        await tab.ShowsAsync("No entry matches");
        Assert.Equal(address, tab.Page.Url);

        await tab.Button("Sign out").ClickAsync();
        await Expect(tab.Button("Use single sign-on")).ToBeVisibleAsync();
        Assert.Equal(0, await tab.Page.EvaluateAsync<int>("sessionStorage.length"));
        tab.AssertNoFaults();
    }

    [Fact]
    public async Task The_page_allows_no_inline_script_and_a_drawing_needs_a_token_that_the_API_takes()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), Platforms.WithApi);
        var id = (await platform.ProposeAsync()).Id;
        using ApiClient nobody = platform.Client(token: null), stranger = platform.Client("wrong"), admin = platform.Client();

        using var page = await nobody.Http.GetAsync("/", TestPlatform.Cancellation);
        var policy = page.Headers.GetValues("Content-Security-Policy").Single().Split("; ");
        Assert.Superset(new HashSet<string> { "default-src 'none'", "script-src 'self'", "style-src 'self'", "connect-src 'self'", "frame-ancestors 'none'" }, policy.ToHashSet());
        foreach (var part in new[] { "view", "report" })
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await nobody.GetAsync($"/console/plans/{id}/{part}")).Status);
            Assert.Equal(HttpStatusCode.Unauthorized, (await stranger.GetAsync($"/console/plans/{id}/{part}")).Status);
            Assert.Equal(HttpStatusCode.NotFound, (await admin.GetAsync($"/console/plans/{Guid.Empty}/{part}")).Status);
            Assert.Equal(HttpStatusCode.OK, (await admin.GetAsync($"/console/plans/{id}/{part}")).Status);
        }
    }

    [Fact]
    public async Task The_demo_prints_a_link_that_opens_signed_in_with_a_plan_waiting()
    {
        var pipe = new Pipe();
        using var interrupt = CancellationTokenSource.CreateLinkedTokenSource(TestPlatform.Cancellation);
        await using var error = new StreamWriter(pipe.Writer.AsStream()) { AutoFlush = true };
        using var lines = new StreamReader(pipe.Reader.AsStream());
        var demo = CommandLine.RunAsync(["demo"], TextReader.Null, TextWriter.Null, error, interrupt.Token);
        try
        {
            var line = "";
            while (!line.Contains("#token=", StringComparison.Ordinal))
            {
                line = (await lines.ReadLineAsync(interrupt.Token).AsTask().WaitAsync(Testing.Eventually.Patience, interrupt.Token))!;
            }

            await using var tab = await Tab.OpenAsync(chromium, line.Trim());
            await tab.Link("Review the plan").ClickAsync();
            await Expect(tab.Button("Approve")).ToBeVisibleAsync();
            await tab.Page.GoBackAsync();
            Assert.DoesNotContain("token", tab.Page.Url);
        }
        finally
        {
            await interrupt.CancelAsync();
            await demo;
        }
    }
}
