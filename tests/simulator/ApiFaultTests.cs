using Restow.Simulator.Objects;

namespace Restow.Simulator.Tests;

public sealed class ApiFaultTests : SimulatorTest
{
    private const string Nodes = "api/v1/nodes";
    private const string Cordon = """{"spec":{"unschedulable":true}}""";

    [Fact]
    public async Task A_request_that_fails_before_has_no_effect()
    {
        await StartAsync();
        Faults.BeforeRequest = _ => Task.FromResult<ApiFailure?>(ApiFailure.TooManyRequests(retryAfterSeconds: 2));

        var reply = await Api.PatchAsync($"{Nodes}/a", Cordon);

        Assert.Equal(((429, "TooManyRequests"), TimeSpan.FromSeconds(2)), (reply.Refusal, reply.RetryAfter));
        Assert.False(East.Nodes[0].Unschedulable);
        Assert.Empty(East.Mutations);
    }

    [Fact]
    public async Task A_request_that_fails_after_has_taken_effect()
    {
        await StartAsync();
        Faults.AfterRequest = request => Task.FromResult<ApiFailure?>(request.Name == "a" ? ApiFailure.ServerError : ApiFailure.DroppedConnection);

        Assert.Equal(500, (await Api.PatchAsync($"{Nodes}/a", Cordon)).Code);
        await Assert.ThrowsAsync<HttpRequestException>(() => Api.PatchAsync($"{Nodes}/b", Cordon));

        Assert.All(East.Nodes, node => Assert.True(node.Unschedulable));
        Assert.Equal([("patch", "a", 200), ("patch", "b", 200)], East.Mutations.Select(entry => (entry.Request.Verb, entry.Request.Name, entry.StatusCode)));
    }

    [Fact]
    public async Task A_hook_can_hold_a_request_while_the_cluster_changes_under_it()
    {
        await StartAsync();
        Faults.BeforeRequest = async _ =>
        {
            Faults.LoseNode("a");
            await IdleAsync();
            return null;
        };

        Assert.Equal(404, (await Api.PatchAsync($"{Nodes}/a", Cordon)).Code);
    }

    [Fact]
    public async Task A_hook_that_throws_fails_the_fleet_at_its_end()
    {
        await StartAsync();
        var other = await SimulatedFleet.StartAsync([EastBuilder], cancellation: Cancellation);
        other["east"].Faults.BeforeRequest = _ => throw new ArithmeticException();
        using var http = new HttpClient();
        (await http.GetAsync(new Uri(other["east"].Address, Nodes), Cancellation)).Dispose();

        Assert.IsType<ArithmeticException>((await Assert.ThrowsAsync<InvalidOperationException>(async () => await other.DisposeAsync())).InnerException);
    }

    [Fact]
    public async Task Expiry_ends_open_watches_with_an_error_and_spoils_versions_and_continue_tokens()
    {
        await StartAsync();
        var page = (await Api.GetAsync($"{Nodes}?limit=1")).Body.At("metadata");
        var resume = $"resourceVersion={page.Text("resourceVersion")}";
        var open = await Api.WatchAsync(Nodes, resume, Cancellation);

        Faults.ExpireWatches();

        foreach (var watch in new[] { open, await Api.WatchAsync(Nodes, resume, Cancellation) })
        {
            var only = await watch.SingleAsync(Cancellation);
            Assert.Equal(("ERROR", 410), (only.Text("type"), only.Count("object", "code")));
        }

        Assert.Equal((410, "Expired"), (await Api.GetAsync($"{Nodes}?limit=1&continue={page.Text("continue")}")).Refusal);
        var fresh = await Api.WatchAsync(Nodes, $"resourceVersion={(await Api.GetAsync(Nodes)).Body.Text("metadata", "resourceVersion")}", Cancellation);
        await Api.PatchAsync($"{Nodes}/a", Cordon);
        Assert.Equal("MODIFIED", (await fresh.FirstAsync(Cancellation)).Text("type"));
    }

    [Fact]
    public async Task Expiry_can_come_as_the_status_of_the_next_watch()
    {
        await StartAsync();
        var resume = $"resourceVersion={(await Api.GetAsync(Nodes)).Body.Text("metadata", "resourceVersion")}";
        var open = await Api.WatchAsync(Nodes, resume, Cancellation);

        Faults.ExpireWatches(asStatus: true);

        Assert.Empty(await open.ToListAsync(Cancellation));
        Assert.Equal((410, "Expired"), (await Api.GetAsync($"{Nodes}?watch=1&{resume}")).Refusal);
    }

    [Fact]
    public async Task A_silenced_watch_misses_what_a_new_one_gets_and_outlives_its_timeout()
    {
        await StartAsync();
        using var hangUp = CancellationTokenSource.CreateLinkedTokenSource(Cancellation);
        var query = $"timeoutSeconds=1&resourceVersion={(await Api.GetAsync(Nodes)).Body.Text("metadata", "resourceVersion")}";
        Faults.AfterRequest = _ =>
        {
            Faults.SilenceWatches();
            Faults.AfterRequest = null;
            return Task.FromResult<ApiFailure?>(null);
        };
        var silenced = (await Api.WatchAsync(Nodes, query, hangUp.Token)).AnyAsync(hangUp.Token).AsTask();

        Faults.Patch(Kinds.Node, "", "a", Cordon);

        Assert.Single(await (await Api.WatchAsync(Nodes, query, Cancellation)).ToListAsync(Cancellation));
        await hangUp.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => silenced);
    }

    [Fact]
    public async Task A_webhook_can_change_or_refuse_a_pod()
    {
        await StartAsync();
        Faults.AdmitPods(pod => (string?)pod.Merge("""{"spec":{"overhead":{"cpu":"1"}}}""")["metadata"]!["name"] == "bad" ? "no bad pods" : null);

        Assert.Equal(2, (await Api.PostAsync($"{Pods}?dryRun=All", WestBuilder.Pod("good", "a"))).Item.Requests["cpu"]);
        Assert.EndsWith("denied the request: no bad pods", (await Api.PostAsync(Pods, WestBuilder.Pod("bad", "a"))).Body.Text("message"), StringComparison.Ordinal);
        Assert.Empty(East.Pods);
    }

    [Fact]
    public async Task A_closed_watch_can_resume_with_nothing_lost()
    {
        await StartAsync();
        var resume = $"resourceVersion={(await Api.GetAsync(Nodes)).Body.Text("metadata", "resourceVersion")}";
        var open = await Api.WatchAsync(Nodes, resume, Cancellation);

        Faults.CloseWatches();
        await Api.PatchAsync($"{Nodes}/a", Cordon);

        Assert.Empty(await open.ToListAsync(Cancellation));
        Assert.True((await (await Api.WatchAsync(Nodes, resume, Cancellation)).FirstAsync(Cancellation)).Flag("object", "spec", "unschedulable"));
    }
}
