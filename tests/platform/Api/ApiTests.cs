using System.Net;
using System.Text.Json.Nodes;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Api;

public sealed class ApiTests
{
    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task A_plan_is_asked_for_approved_once_and_found_in_the_audit_log(Backend backend)
    {
        const string Comment = "<b>'; DROP TABLE audit; --\u00e9";
        await using var platform = await StartAsync(backend);
        using var admin = platform.Client();
        using var approver = await admin.WithRoleAsync("release-bot", "approver");

        var asked = await admin.PostAsync("plans", "{}");
        Assert.Equal(HttpStatusCode.Accepted, asked.Status);
        var id = (string)asked.Body["id"]!;
        var proposed = await admin.UntilAsync($"plans/{id}", plan => (string?)plan["state"] == "proposed");
        Assert.Equal((11, 2), ((double)proposed["plan"]!["cost"]!["before"]!, (double)proposed["plan"]!["cost"]!["after"]!));

        var approvals = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => approver.PostAsync($"plans/{id}/approve", new JsonObject { ["comment"] = Comment }.ToJsonString())));
        Assert.Equal([200, 409, 409, 409], approvals.Select(answer => (int)answer.Status).Order());
        Assert.Equal("succeeded", (string?)(await admin.EndOfAsync(id))["state"]);
        Assert.Equal(HttpStatusCode.Conflict, (await approver.PostAsync($"plans/{id}/abort")).Status);

        var entries = (await admin.GetAsync($"audit?plan={id}&actor=release-bot&cluster=&from=2020-01-01")).Body["items"]!.AsArray();
        Assert.Equal(Comment, (string?)Assert.Single(entries, entry => (string?)entry!["action"] == "plan.approved")!["detail"]);
        Assert.Empty((await admin.GetAsync("audit?to=2020-01-01T00:00:00Z")).Body["items"]!.AsArray());
        Assert.Equal(4, (await admin.GetAsync("audit?cluster=eu&namespace=default")).Body["items"]!.AsArray().Count);
        Assert.True((bool)(await admin.GetAsync("audit/verify")).Body["intact"]!);
    }

    [Theory]
    [InlineData(Backend.Embedded)]
    [InlineData(Backend.Distributed)]
    public async Task Pages_of_plans_and_of_the_audit_log_hold_each_item_once(Backend backend)
    {
        await using var platform = await StartAsync(backend);
        using var admin = platform.Client();
        string[] ids = [await admin.ProposeAsync(), await admin.ProposeAsync("""{"maxMoves":0}"""), await admin.ProposeAsync("""{"solver":"heuristic"}""")];

        async Task<List<string>> AllAsync(string path, string key)
        {
            List<string> found = [];
            for (string? cursor = ""; cursor is not null;)
            {
                var page = (await admin.GetAsync($"{path}?limit=2{(cursor == "" ? "" : $"&cursor={cursor}")}")).Body;
                found.AddRange(page["items"]!.AsArray().Select(item => item![key]!.ToString()));
                cursor = (string?)page["next"];
            }

            return found;
        }

        Assert.Equal(ids.Reverse(), await AllAsync("plans", "id"));
        var entries = (int)(await admin.GetAsync("audit/verify")).Body["entries"]!;
        Assert.Equal(Enumerable.Range(1, entries).Select(number => $"{number}"), await AllAsync("audit", "sequence"));
        Assert.Equal(ids[1], (string?)Assert.Single((await admin.GetAsync("plans?state=empty")).Body["items"]!.AsArray())!["id"]);
    }

    [Fact]
    public async Task The_fleet_shows_each_clusters_freshness_nodes_and_cost()
    {
        await using var platform = await StartAsync();
        using var admin = platform.Client();

        var fleet = await admin.UntilAsync("fleet", fleet => fleet["clusters"]!.AsArray() is [{ } first] && (bool)first["fresh"]!);

        var cluster = fleet["clusters"]![0]!;
        Assert.Equal(("eu", 4, 5, 11), ((string?)cluster["name"], cluster["nodes"]!.AsArray().Count, (int)cluster["pods"]!, (double)fleet["hourlyCost"]!));
    }

    [Fact]
    public async Task Only_health_is_open_and_a_role_does_only_its_part()
    {
        await using var platform = await StartAsync();
        using ApiClient admin = platform.Client(), nobody = platform.Client(null), stranger = platform.Client("guess");
        using ApiClient viewer = await admin.WithRoleAsync("v", "viewer"), @operator = await admin.WithRoleAsync("o", "operator");
        var id = await @operator.ProposeAsync();

        Assert.Equal(HttpStatusCode.OK, (await nobody.GetAsync("/healthz")).Status);
        Assert.Equal(HttpStatusCode.OK, (await nobody.GetAsync("/readyz")).Status);
        Assert.Equal(HttpStatusCode.OK, (await viewer.GetAsync($"plans/{id}")).Status);
        ApiAnswer[] unknown = [await nobody.GetAsync("fleet"), await stranger.GetAsync("fleet"), await stranger.PostAsync($"plans/{id}/approve")];
        ApiAnswer[] forbidden = [await viewer.PostAsync("plans", "{}"), await @operator.PostAsync($"plans/{id}/approve"), await @operator.PostAsync("tokens", """{"name":"x","role":"admin"}""")];
        Assert.All(unknown, answer => Assert.Equal((HttpStatusCode.Unauthorized, "application/problem+json"), (answer.Status, answer.MediaType)));
        Assert.All(forbidden, answer => Assert.Equal((HttpStatusCode.Forbidden, "application/problem+json"), (answer.Status, answer.MediaType)));
    }

    [Fact]
    public async Task Bad_input_gets_a_problem_that_names_its_cause()
    {
        await using var platform = await StartAsync();
        using var admin = platform.Client();
        (ApiAnswer Answer, int Status, string Cause)[] cases =
        [
            (await admin.PostAsync("plans", """{"maxMoves":-1}"""), 400, "maxMoves"),
            (await admin.PostAsync("plans", """{"maxMove":3}"""), 400, "$.maxMove"),
            (await admin.PostAsync("plans", """{"solver":"magic"}"""), 400, "$.solver"),
            (await admin.PostAsync("plans", "{"), 400, "JSON object"),
            (await admin.PostAsync("tokens", """{"name":"x"}"""), 400, "role"),
            (await admin.PostAsync("tokens", """{"name":"admin","role":"viewer"}"""), 409, "taken"),
            (await admin.GetAsync("audit?from=yesterday"), 400, "from"),
            (await admin.GetAsync("plans?limit=0"), 400, "limit"),
            (await admin.GetAsync($"plans/{Guid.Empty}"), 404, "no plan"),
        ];

        Assert.All(cases, each =>
        {
            Assert.Equal((each.Status, "application/problem+json"), ((int)each.Answer.Status, each.Answer.MediaType));
            Assert.Contains(each.Cause, each.Answer.Detail);
        });
    }

    private static Task<TestPlatform> StartAsync(Backend backend = Backend.Embedded) => TestPlatform.StartAsync(Fleets.OneCluster(), new() { Backend = backend, ServesApi = true });
}
