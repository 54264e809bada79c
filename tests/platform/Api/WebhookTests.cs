using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Configuration;
using Restow.Contracts;
using Restow.Hosting.Settings;
using Restow.Planner;
using Restow.Planner.Webhooks;
using Restow.Platform.Tests.Support;
using Restow.Testing;

namespace Restow.Platform.Tests.Api;

public sealed class WebhookTests
{
    private const string Secret = "the-signing-secret";

    [Fact]
    public async Task Proposals_and_outcomes_are_announced_in_order_signed_and_again_after_a_failure()
    {
        ConcurrentQueue<(string Hook, string Id, string Body, bool IsSigned)> calls = [];
        await using var receiver = await MockServer.StartAsync(server => server.MapPost("/{hook}", async (string hook, HttpRequest request) =>
        {
            using var reader = new StreamReader(request.Body);
            var (id, body) = ($"{request.Headers["webhook-id"]}", await reader.ReadToEndAsync());
            var signature = HMACSHA256.HashData(Encoding.UTF8.GetBytes(Secret), Encoding.UTF8.GetBytes($"{id}.{request.Headers["webhook-timestamp"]}.{body}"));
            calls.Enqueue((hook, id, body, request.Headers["webhook-signature"] == $"v1,{Convert.ToBase64String(signature)}"));
            return Results.StatusCode(hook == "gone" ? 410 : hook == "json" && calls.Count(call => call.Hook == hook) == 1 ? 503 : 200);
        }));
        Dictionary<string, WebhookSettings> webhooks = new()
        {
            ["json"] = new() { Url = $"{receiver.Urls.First()}/json", Secret = Secret },
            ["chat"] = new() { Url = $"{receiver.Urls.First()}/slack", Format = WebhookFormat.Slack },
            ["old"] = new() { Url = $"{receiver.Urls.First()}/gone", Secret = Secret },
        };
        await using var platform = await TestPlatform.StartAsync(Fleets.OneCluster(), new() { ServesApi = true, Planner = planner => planner with { Webhooks = webhooks } });
        using var admin = platform.Client();
        using var approver = await admin.WithRoleAsync("approver", "approver");

        var id = await admin.ProposeAsync();
        await approver.PostAsync($"plans/{id}/approve", """{"comment":"<!channel> & co"}""");
        await Eventually.HoldsAsync(() => calls.Count == 10);

        var json = calls.Where(call => call.Hook == "json").ToList();
        Assert.Equal(["plan.proposed", "plan.proposed", "plan.approved", "plan.succeeded"], json.Select(call => (string?)JsonNode.Parse(call.Body)!["type"]));
        Assert.Equal(json[0], json[1]);
        Assert.All(json, call => Assert.Equal((true, id), (call.IsSigned, (string?)JsonNode.Parse(call.Body)!["plan"]!["id"])));
        var slack = calls.Where(call => call.Hook == "slack").Select(call => (string)JsonNode.Parse(call.Body)!["text"]!).ToList();
        Assert.Contains("6,570.00 a month less, by 2 moves that free 2 nodes in eu", slack[0]);
        Assert.Contains("up to 12 moves in all. After 3 failed moves", slack[0]);
        Assert.Contains("Achieved: 6,570.00 of the 6,570.00 a month promised", slack[2]);
        Assert.Equal([null, null, null, 9], json.Select(call => (double?)JsonNode.Parse(call.Body)!["plan"]!["achievedSaving"]));
        Assert.Equal(12, (int)JsonNode.Parse(json[0].Body)!["plan"]!["summary"]!["moveLimit"]!);
        Assert.Contains("&lt;!channel&gt; &amp; co", slack[1]);
        await admin.UntilAsync("audit?action=webhook.failed", page => page["items"]!.AsArray().Count == 3);
    }

    [Fact]
    public void A_bad_setting_is_named_and_its_value_is_not()
    {
        Dictionary<string, string?> variables = new() { ["Planner:Webhooks:chat:Url"] = "hooks.example/T0/secret-part", ["Planner:Oidc:Issuer"] = "http://id.example" };

        var error = Assert.Throws<InputException>(() => new ConfigurationBuilder().AddInMemoryCollection(variables).Build().Read<PlannerSettings>("Planner"));

        Assert.Equal(
            ["WEBHOOKS__CHAT__URL", "WEBHOOKS__CHAT__SECRET", "OIDC__ISSUER", "OIDC__AUDIENCE"],
            error.Message.Split('\n').Select(line => line["RESTOW_PLANNER__".Length..line.IndexOf(':', StringComparison.Ordinal)]));
        Assert.DoesNotContain("secret-part", error.Message);
    }
}
