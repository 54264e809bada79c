using System.Net;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.IdentityModel.Tokens;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Api;

public sealed partial class AccessTests(PlatformWithOidc shared) : IClassFixture<PlatformWithOidc>
{
    private static readonly string[] Roles = ["viewer", "operator", "approver", "admin"];

    private string PlannerAddress => shared.Platform.Services.Services.GetRequiredService<IServer>().Features.Get<IServerAddressesFeature>()!.Addresses.First();

    [Fact]
    public async Task Every_route_of_the_OpenAPI_document_lets_in_its_roles_and_nobody_else()
    {
        using ApiClient nobody = shared.Platform.Client(null), stranger = shared.Platform.Client("guess"), pastTheGateway = new(PlannerAddress, null);
        var callers = await Task.WhenAll(Roles.Select(role => shared.Admin.WithRoleAsync($"walking-{role}", role)));
        var routes = (await nobody.GetAsync("/openapi/v1.json")).Body["paths"]!.AsObject()
            .SelectMany(path => path.Value!.AsObject().Select(method => (Method: HttpMethod.Parse(method.Key), Path: path.Key, Operation: method.Value!)))
            .Where(route => route.Path != "/api/sign-in").ToList();
        var served = shared.Platform.Services.Services.GetRequiredService<EndpointDataSource>().Endpoints.OfType<RouteEndpoint>();
        Assert.Equal(served.Count(endpoint => endpoint.RoutePattern.RawText!.StartsWith("/api/v1", StringComparison.Ordinal)), routes.Count);

        foreach (var (method, template, operation) in routes)
        {
            // Nothing of these names exists, and no body is valid, so whoever gets in changes nothing.
            var (path, route) = (template.Replace("{id}", $"{Guid.Empty}").Replace("{name}", "none"), $"{method} {template[7..]}");
            async Task<int> StatusAsync(ApiClient caller) => (int)(await caller.SendAsync(method, path, "[", ("X-Forwarded-User", "admin"), ("X-Remote-User", "admin"))).Status;

            Assert.Equal((route, 401, 401, 401), (route, await StatusAsync(nobody), await StatusAsync(stranger), await StatusAsync(pastTheGateway)));
            foreach (var (role, caller) in Roles.Zip(callers))
            {
                var status = await StatusAsync(caller);
                Assert.True(RolesOf(route).Contains(role) ? status is 200 or 400 or 404 : status == 403, $"{route} answers {status} to {role}.");
                Assert.NotNull(operation["responses"]![$"{status}"]);
            }
        }

        Assert.Contains(await shared.Admin.ItemsAsync("audit?actor=walking-viewer&action=request.refused"), entry => (string?)entry!["subject"] == "POST /api/v1/tokens");
        Array.ForEach(callers, caller => caller.Dispose());
    }

    [Fact]
    public async Task Health_and_the_reference_page_are_open_and_the_page_needs_no_other_host()
    {
        using var nobody = shared.Platform.Client(null);

        using var page = await nobody.Http.GetAsync(new Uri("/api/reference", UriKind.Relative), TestPlatform.Cancellation);

        var html = await page.Content.ReadAsStringAsync(TestPlatform.Cancellation);
        Assert.StartsWith("default-src 'self'", page.Headers.GetValues("Content-Security-Policy").Single());
        Assert.DoesNotContain("//", html);
        Assert.NotEmpty(Script().Matches(html));
        foreach (var path in Script().Matches(html).Select(script => $"/api/reference/{script.Groups[1]}").Concat(["/healthz", "/readyz"]))
        {
            Assert.Equal(HttpStatusCode.OK, (await nobody.GetAsync(path)).Status);
        }
    }

    [Fact]
    public async Task An_OIDC_token_gives_the_roles_that_its_claim_maps_to_and_a_name_that_no_API_token_has()
    {
        using ApiClient person = shared.Platform.Client(shared.Token(["owners", "sre", "admin"])), outsider = shared.Platform.Client(shared.Token(["sales"])), nobody = shared.Platform.Client(null);

        var me = (await person.GetAsync("me")).Body;

        Assert.Equal(("oidc:admin", """["operator","approver"]"""), ((string?)me["name"], me["roles"]!.ToJsonString()));
        Assert.Equal(HttpStatusCode.Forbidden, (await person.GetAsync("tokens")).Status);
        Assert.Equal(HttpStatusCode.Forbidden, (await outsider.GetAsync("fleet")).Status);
        Assert.Equal($"{shared.Issuer}/authorize", (string?)(await nobody.GetAsync("/api/sign-in")).Body["oidc"]!["authorizationEndpoint"]);
    }

    [Theory]
    [InlineData("issuer")]
    [InlineData("audience")]
    [InlineData("expired")]
    [InlineData("no expiry")]
    [InlineData("another key")]
    [InlineData("no signature")]
    [InlineData("no name")]
    public async Task An_OIDC_token_with_a_fault_is_refused_and_stays_out_of_the_log(string fault)
    {
        var token = shared.Token(["sre"], token => _ = fault switch
        {
            "issuer" => token.Issuer = "https://other.example",
            "audience" => token.Audience = "other",
            "expired" => token.Expires = DateTime.UtcNow.AddMinutes(-1),
            "no expiry" => token.Expires = null,
            "another key" => token.SigningCredentials = new(PlatformWithOidc.NewKey(), SecurityAlgorithms.RsaSha256),
            "no signature" => token.SigningCredentials = null,
            _ => (object?)token.Claims.Remove("sub"),
        });
        using var caller = shared.Platform.Client(token);

        Assert.Equal(HttpStatusCode.Unauthorized, (await caller.GetAsync("me")).Status);
        Assert.Contains(shared.Platform.Log.Lines, line => line.Contains("OIDC token was refused", StringComparison.Ordinal));
        Assert.All(shared.Platform.Log.Lines, line => Assert.DoesNotContain(token.Split('.')[1], line));
    }

    [Fact]
    public async Task An_API_token_is_kept_only_as_a_hash_and_ends_when_it_expires_or_is_revoked()
    {
        async Task<string> IssueAsync(string name, string expiresIn) =>
            (string)(await shared.Admin.PostAsync("tokens", new JsonObject { ["name"] = name, ["role"] = "viewer", ["expiresIn"] = expiresIn }.ToJsonString())).Body["token"]!;
        string[] secrets = [await IssueAsync("brief", "1h"), await IssueAsync("team/ci bot", "30d"), TestPlatform.AdminToken];
        using ApiClient brief = shared.Platform.Client(secrets[0]), lasting = shared.Platform.Client(secrets[1]);
        async Task<(int, int)> StatusesAsync() => ((int)(await brief.GetAsync("me")).Status, (int)(await lasting.GetAsync("me")).Status);

        Assert.Equal((200, 200), await StatusesAsync());
        shared.Clock.Jump(TimeSpan.FromHours(1));
        Assert.Equal((401, 200), await StatusesAsync());
        Assert.Equal(HttpStatusCode.NoContent, (await shared.Admin.DeleteAsync("tokens/team%2Fci%20bot")).Status);
        Assert.Equal((401, 401), await StatusesAsync());

        Assert.Equal("The token has expired.", (string?)Assert.Single(await shared.Admin.ItemsAsync("audit?actor=brief"))!["detail"]);
        Assert.Single(await shared.Admin.ItemsAsync("audit?action=token.revoked"));
        var hashes = await shared.Platform.Database.ReadAsync(db => db.Tokens.Select(token => token.Hash).ToListAsync(TestPlatform.Cancellation));
        string[] kept = [.. hashes, .. shared.Platform.Log.Lines, $"{await shared.Admin.ItemsAsync("audit?limit=1000")}", $"{await shared.Admin.ItemsAsync("tokens")}"];
        Assert.All(secrets, secret => Assert.DoesNotContain(kept, text => text.Contains(secret, StringComparison.Ordinal)));
    }

    [Fact]
    public async Task The_gateway_limits_the_rate_of_an_address_whatever_it_says_it_forwards()
    {
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { ServesApi = true, Gateway = new() { RequestsPerSecond = 1, Burst = 2 } });
        using var caller = platform.Client(null);

        var answers = await Task.WhenAll(Enumerable.Range(0, 40).Select(index => caller.SendAsync(HttpMethod.Get, "me", null, ("X-Forwarded-For", $"192.0.2.{index}"))));

        Assert.Contains(answers, answer => answer is { Status: HttpStatusCode.TooManyRequests, MediaType: "application/problem+json" });
        Assert.Contains(answers, answer => answer.Status == HttpStatusCode.Unauthorized);
        Assert.Equal(HttpStatusCode.OK, (await caller.GetAsync("/healthz")).Status);
    }

    // Written apart from the routes, so that a route with the wrong guard, or a new one with none, fails.
    private static string[] RolesOf(string route) => route switch
    {
        "GET /tokens" or "POST /tokens" or "DELETE /tokens/{name}" or "PUT /policies/{name}" or "DELETE /policies/{name}" or "POST /execution/start" => ["admin"],
        "POST /plans/{id}/abandon" => ["admin"],
        "POST /plans" or "POST /plans/frontier" or "POST /policies/{name}/plans" => ["operator", "admin"],
        "POST /plans/{id}/approve" or "POST /plans/{id}/reject" => ["approver", "admin"],
        "POST /plans/{id}/abort" or "POST /plans/{id}/pause" or "POST /plans/{id}/resume" or "POST /execution/stop" => ["operator", "approver", "admin"],
        _ => route.StartsWith("GET ", StringComparison.Ordinal) ? Roles : [],
    };

    [GeneratedRegex("src=\"([^\"]+)\"")]
    private static partial Regex Script();
}
