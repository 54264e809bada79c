using System.Net;
using Restow.Contracts.Facts;
using Restow.Planning.Tests.Support;
using Restow.Tables;

namespace Restow.Planning.Tests.Tables;

public sealed class PriceWatcherTests
{
    private const string Metrics = """
        # TYPE node_total_hourly_cost gauge
        node_cpu_hourly_cost{node="n1"} 9
        node_total_hourly_cost{exported_node="n2",instance_type="big",node="n1",provider_id="a,node=\"n2\"",region="eu"} 1.25e-01 1700000000000
        node_total_hourly_cost{node="n2"} NaN
        node_total_hourly_cost{node="n3"} 0
        """;

    private static readonly Uri Address = new("http://opencost.test:9003");
    private static readonly NodeFact[] Fleet = [Nodes.Of("eu", "big"), Nodes.Of("us", "big") with { Name = "n2" }, Nodes.Of("us", "big") with { Name = "n3" }];

    [Fact]
    public async Task A_changed_file_is_seen_and_a_broken_one_keeps_the_last_prices()
    {
        using var files = new Scratch();
        using var http = new HttpClient(new FakeOpenCost());
        var watcher = new PriceWatcher(files.PathOf("prices.csv"), null, http);
        List<(double Price, bool Stale)> seen = [];

        foreach (var price in (string[])["1", "2", "oops", "3"])
        {
            files.Write("prices.csv", $"region,instance_type,hourly_price\neu,big,{price}");
            var feed = await Refresh(watcher);
            seen.Add((Assert.Single(feed.FromFile).Value, feed.StaleReason is not null));
        }

        Assert.Equal([(1, false), (2, false), (2, true), (3, false)], seen);
    }

    [Theory]
    [InlineData(HttpStatusCode.ServiceUnavailable, Metrics, "503")]
    [InlineData(HttpStatusCode.OK, "<html>Sign in</html>", "it reports no node_total_hourly_cost")]
    public async Task A_failing_feed_keeps_the_last_prices_and_shows_as_stale(HttpStatusCode status, string body, string reason)
    {
        var openCost = new FakeOpenCost();
        using var http = new HttpClient(openCost);
        var watcher = new PriceWatcher(null, Address, http);
        var fresh = await Refresh(watcher);

        (openCost.Status, openCost.Body) = (status, body);
        var stale = await Refresh(watcher);

        Assert.Null(fresh.StaleReason);
        Assert.Contains(reason, stale.StaleReason);
        Assert.All([fresh, stale], feed => Assert.Equal(KeyValuePair.Create("n1", 0.125), Assert.Single(feed.FromFeed)));
    }

    [Fact]
    public async Task A_feed_that_never_answers_shows_as_stale()
    {
        using var http = new HttpClient(new FakeOpenCost { Delay = Timeout.InfiniteTimeSpan });

        var feed = await Refresh(new(null, Address, http) { Patience = TimeSpan.FromMilliseconds(10) });

        Assert.Equal("OpenCost did not answer in time", feed.StaleReason);
    }

    private static Task<PriceFeed> Refresh(PriceWatcher watcher) => watcher.RefreshAsync("c", Fleet, TestContext.Current.CancellationToken);

    private sealed class FakeOpenCost : HttpMessageHandler
    {
        public HttpStatusCode Status { get; set; } = HttpStatusCode.OK;

        public string Body { get; set; } = Metrics;

        public TimeSpan Delay { get; init; }

        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request, CancellationToken cancellationToken)
        {
            await Task.Delay(Delay, cancellationToken);
            return new(request.RequestUri?.AbsolutePath == "/metrics" ? Status : HttpStatusCode.NotFound) { Content = new StringContent(Body) };
        }
    }
}
