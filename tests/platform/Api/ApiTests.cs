using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.EntityFrameworkCore;
using Restow.Platform.Tests.Support;

namespace Restow.Platform.Tests.Api;

public sealed class ApiTests(SharedPlatform shared) : IClassFixture<SharedPlatform>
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
        var admin = shared.Admin;

        var fleet = await admin.UntilAsync("fleet", fleet => fleet["clusters"]!.AsArray() is [{ } first] && (bool)first["fresh"]!);

        var cluster = fleet["clusters"]![0]!;
        Assert.Equal(("eu", 4, 5, 11), ((string?)cluster["name"], cluster["nodes"]!.AsArray().Count, (int)cluster["pods"]!, (double)fleet["hourlyCost"]!));
        var node = cluster["nodes"]![0]!;
        Assert.Equal(("cheap-1", 8000, 2000, 256L << 20), ((string?)node["name"], (int)node["cpu"]!["allocatable"]!, (int)node["cpu"]!["requested"]!, (long)node["memory"]!["requested"]!));
    }

    [Fact]
    public async Task The_frontier_trades_saving_against_moves_on_the_live_fleet()
    {
        var points = (await shared.Admin.PostAsync("plans/frontier", """{"timeLimitSeconds":20}""")).Body["items"]!.AsArray();

        Assert.Equal([(2, 9.0), (0, 0.0)], new[] { points[0]!, points[^1]! }.Select(point => ((int)point["summary"]!["moves"]!, (double)point["summary"]!["saving"]!)));
    }

    [Fact]
    public async Task A_summary_leaves_out_the_plans_body()
    {
        var id = await shared.Admin.ProposeAsync();

        var plan = (await shared.Admin.ItemsAsync("plans?view=summary")).Single(plan => (string?)plan!["id"] == id)!;

        Assert.Null(plan["plan"]);
        Assert.Equal(("proposed", 9, 2), ((string?)plan["state"], (double)plan["summary"]!["saving"]!, (int)plan["summary"]!["released"]!));
    }

    [Fact]
    public async Task An_export_keeps_text_that_looks_like_a_formula_as_text()
    {
        const string Formula = "=HYPERLINK(\"x\");=1+1\n@second line";
        using var caller = await shared.Admin.WithRoleAsync("-2+3", "admin");
        await caller.PostAsync("execution/start", new JsonObject { ["comment"] = Formula }.ToJsonString());
        Task<string> ExportAsync(string format) => caller.Http.GetStringAsync(new Uri($"audit/export?actor=-2%2B3&format={format}", UriKind.Relative), TestPlatform.Cancellation);

        var (csv, lines) = (await ExportAsync("csv"), await ExportAsync("jsonl"));

        Assert.Contains("\"'-2+3\",\"execution.started\"", csv);
        Assert.Contains("\"'=HYPERLINK(\"\"x\"\");=1+1\n@second line\"", csv);
        Assert.Equal(Formula, (string?)JsonNode.Parse(Assert.Single(lines.Split('\n', StringSplitOptions.RemoveEmptyEntries)))!["detail"]);
    }

    [Fact]
    public async Task A_repeated_post_gets_the_first_answer_and_does_nothing()
    {
        using var caller = await shared.Admin.WithRoleAsync("repeater", "admin");
        Task<ApiAnswer> PostAsync(ApiClient client, string path, string body, string key) => client.SendAsync(HttpMethod.Post, path, body, ("Idempotency-Key", key));

        Assert.Equal(HttpStatusCode.BadRequest, (await PostAsync(caller, "plans", """{"maxMoves":-1}""", "k1")).Status);
        var racing = await Task.WhenAll(Enumerable.Range(0, 4).Select(_ => PostAsync(caller, "plans", "{}", "k1")));
        var again = await PostAsync(caller, "plans", "{}", "k1");

        Assert.Equal(HttpStatusCode.Accepted, again.Status);
        Assert.All(racing, answer => Assert.True(answer.Status == HttpStatusCode.Conflict || JsonNode.DeepEquals(answer.Body, again.Body)));
        Assert.Single(await caller.ItemsAsync("audit?actor=repeater&action=plan.requested"));
        Assert.Equal(HttpStatusCode.UnprocessableEntity, (await PostAsync(caller, "plans", """{"seed":1}""", "k1")).Status);
        using var other = await caller.WithRoleAsync("other-repeater", "operator");
        Assert.NotEqual((string?)again.Body["id"], (string?)(await PostAsync(other, "plans", "{}", "k1")).Body["id"]);

        const string Request = """{"name":"once","role":"viewer"}""";
        var token = (string)(await PostAsync(caller, "tokens", Request, "k2")).Body["token"]!;
        Assert.Equal(token, (string?)(await PostAsync(caller, "tokens", Request, "k2")).Body["token"]);
        var stored = await shared.Platform.Database.ReadAsync(db => db.Requests.Select(request => request.Body).ToListAsync(TestPlatform.Cancellation));
        Assert.All(stored, body => Assert.DoesNotContain(token, Encoding.Latin1.GetString(body)));
    }

    [Fact]
    public async Task Bad_input_gets_a_problem_that_names_its_cause()
    {
        var admin = shared.Admin;
        (ApiAnswer Answer, int Status, string Cause)[] cases =
        [
            (await admin.PostAsync("plans", """{"maxMoves":-1}"""), 400, "maxMoves"),
            (await admin.PostAsync("plans", """{"maxMove":3}"""), 400, "$.maxMove"),
            (await admin.PostAsync("plans", """{"solver":"magic"}"""), 400, "$.solver"),
            (await admin.PostAsync("plans", "{"), 400, "JSON object"),
            (await admin.PostAsync("tokens", """{"name":"x"}"""), 400, "role"),
            (await admin.PostAsync("tokens", """{"name":"admin","role":"viewer"}"""), 409, "taken"),
            (await admin.PostAsync("tokens", """{"name":"oidc:ada","role":"viewer"}"""), 400, "oidc:"),
            (await admin.PostAsync("tokens", """{"name":"x","role":"viewer","expiresIn":"30"}"""), 400, "expiresIn"),
            (await admin.PutAsync("policies/p", """{"windows":[{"from":"25:00"},null],"timeZone":"Mars"}"""), 400, "Europe/Rome. windows[0].from must be a time such as 22:00. windows[1]"),
            (await admin.PutAsync("policies/p", """{"scope":null}"""), 400, "$.scope"),
            (await admin.PutAsync("policies/p", """{"name":"q"}"""), 400, "path"),
            (await admin.PutAsync("policies/p?version=3", "{}"), 409, "version 0"),
            (await admin.PostAsync("plans", new string(' ', 2 << 20)), 413, "1 MiB"),
            (await admin.GetAsync("audit/verify?head=abc"), 400, "head"),
            (await admin.GetAsync("audit/export?format=xlsx"), 400, "jsonl, csv"),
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

    private static Task<TestPlatform> StartAsync(Backend backend) => TestPlatform.StartAsync(Fleets.OneCluster(), new() { Backend = backend, ServesApi = true });
}
