using System.Text.Json;
using Restow.Agent;
using Restow.Agent.Inventory;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Platform.Tests.Agents;
using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Platform.Tests.Inventory;

public sealed class WatchTests : IAsyncDisposable
{
    private readonly TempFolder _folder = new();
    private SimulatedFleet? _fleet;

    private ClusterFaults Faults => _fleet!["eu"].Faults;

    [Theory]
    [InlineData(false, false)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task The_view_catches_up_on_what_happened_while_a_watch_was_down(bool expired, bool asStatus)
    {
        await using var agent = await StartAsync(Fleets.OneCluster());
        var (reconnects, mayReconnect) = (0, new TaskCompletionSource());
        Faults.BeforeRequest = async request =>
        {
            Interlocked.Add(ref reconnects, request.Kind == Kinds.Node ? 1 : 0);
            await mayReconnect.Task;
            return null;
        };
        await Eventually.HoldsAsync(() =>
        {
            Faults.CloseWatches();
            return reconnects > 0;
        });

        Faults.Delete(Kinds.Node, "", "dear-1");
        if (expired)
        {
            Faults.ExpireWatches(asStatus);
        }

        mayReconnect.SetResult();
        await Eventually.HoldsAsync(() => agent.View.TryFindNode("eu", "dear-1", out var node) && node is null);
    }

    [Fact]
    public async Task A_watch_from_a_version_that_the_server_has_not_reached_leads_to_a_new_list()
    {
        await using var agent = await StartAsync(Fleets.OneCluster());
        var hasListed = false;
        Faults.BeforeRequest = request =>
        {
            hasListed |= request is { Kind: Kinds.Node, Verb: "list" };
            return Task.FromResult(request.Kind == Kinds.Node && !hasListed ? new ApiFailure(504, "Timeout", "Timeout: Too large resource version") : null);
        };

        await Eventually.HoldsAsync(() =>
        {
            Faults.CloseWatches();
            return hasListed;
        });
        Faults.Delete(Kinds.Node, "", "dear-1");

        await Eventually.HoldsAsync(() => agent.View.TryFindNode("eu", "dear-1", out var node) && node is null);
    }

    [Fact]
    public async Task A_list_whose_continue_token_expires_starts_over()
    {
        var cluster = Fleets.OneCluster();
        cluster.Node("huge", cpu: 2000);
        cluster.Deployment("many", [.. Enumerable.Repeat("huge", 600)]);
        (_fleet = await SimulatedFleet.StartAsync([cluster], cancellation: TestPlatform.Cancellation)).WriteKubeconfig(_folder["kubeconfig"]);
        var pages = 0;
        Faults.BeforeRequest = request =>
        {
            if (request.Kind == Kinds.Pod && ++pages == 2)
            {
                Faults.ExpireWatches();
            }

            return Task.FromResult<ApiFailure?>(null);
        };

        var facts = await ClusterReader.ReadAsync(TestPlatform.QuickAgent("eu", _folder["kubeconfig"]), TestPlatform.Cancellation);

        Assert.Equal((4, 605), (pages, facts.Facts.OfType<PodFact>().Count()));
    }

    [Fact]
    public async Task A_watch_that_has_gone_silent_is_opened_again()
    {
        await using var agent = await StartAsync(Fleets.OneCluster(), settings => settings with { WatchSilence = TimeSpan.FromSeconds(2) });
        await Eventually.HoldsAsync(() => agent.Sent.OfType<InventoryDelta>().Any());

        Faults.SilenceWatches();
        Faults.Delete(Kinds.Node, "", "dear-1");

        await Eventually.HoldsAsync(() => agent.View.TryFindNode("eu", "dear-1", out var node) && node is null);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_watch_that_hangs_every_time_counts_as_broken_until_one_works(bool afterHeaders)
    {
        _fleet = await SimulatedFleet.StartAsync([Fleets.OneCluster()], cancellation: TestPlatform.Cancellation);
        var mended = new TaskCompletionSource();
        Faults.AfterRequest = async request =>
        {
            if (request.Verb == "watch" && !mended.Task.IsCompleted)
            {
                Faults.SilenceWatches();
                await (afterHeaders ? Task.CompletedTask : mended.Task);
            }

            return null;
        };
        await using var nodes = new WatchedNodes(_fleet, _folder, silence: TimeSpan.FromSeconds(1));

        await Eventually.HoldsAsync(() => nodes.Log.Lines.Any(line => line.Contains("watches hang", StringComparison.Ordinal)));
        await nodes.Watcher.RelistAsync();
        Assert.False(nodes.Watcher.IsCurrent);

        mended.SetResult();
        await Eventually.HoldsAsync(() => nodes.Watcher.IsCurrent);
    }

    [Fact]
    public async Task A_kind_with_no_events_and_no_bookmarks_does_not_count_as_broken()
    {
        var quiet = new SimulatorOptions { BookmarkInterval = TimeSpan.FromHours(1) };
        _fleet = await SimulatedFleet.StartAsync([Fleets.OneCluster()], quiet, TestPlatform.Cancellation);
        var watches = 0;
        Faults.BeforeRequest = request =>
        {
            Interlocked.Add(ref watches, request.Verb == "watch" ? 1 : 0);
            return Task.FromResult<ApiFailure?>(null);
        };
        await using var nodes = new WatchedNodes(_fleet, _folder, silence: TimeSpan.FromSeconds(5));

        await Eventually.HoldsAsync(() => watches > 2);

        Assert.True(nodes.Watcher.IsCurrent);
        Assert.Empty(nodes.Log.Lines);
    }

    [Fact]
    public async Task A_large_cluster_is_listed_in_pages_and_sent_in_bounded_chunks()
    {
        var cluster = Fleets.OneCluster();
        cluster.Node("huge", cpu: 2000);
        cluster.Deployment("many", [.. Enumerable.Repeat("huge", 1200)]);

        await using var agent = await StartAsync(cluster);

        var chunks = agent.Sent.OfType<InventoryChunk>().ToList();
        Assert.True(chunks.Count > 1);
        Assert.All(chunks, chunk => Assert.InRange(JsonSerializer.SerializeToUtf8Bytes(chunk, RestowJson.Options).Length, 0, InventoryReporter.MaxChunkBytes * 1.01));
        Assert.Equal(1205, agent.View.Clusters()[0].Facts.Facts.OfType<PodFact>().Count());
    }

    [Fact]
    public async Task A_cluster_with_one_kind_unreadable_is_not_reported_until_it_is_whole_again()
    {
        await using var agent = await StartAsync(Fleets.OneCluster());
        var refusals = 0;
        Faults.BeforeRequest = request => Task.FromResult(request.Kind == Kinds.Pod && Interlocked.Increment(ref refusals) > 0 ? new ApiFailure(403, "Forbidden", "no") : null);
        Faults.CloseWatches();
        await Eventually.HoldsAsync(() => refusals > 3);

        Faults.Delete(Kinds.Node, "", "dear-1");
        await Eventually.HoldsAsync(() => refusals > 8);
        Assert.True(agent.View.TryFindNode("eu", "dear-1", out var before) && before is not null);

        Faults.BeforeRequest = null;
        await Eventually.HoldsAsync(() => agent.View.TryFindNode("eu", "dear-1", out var after) && after is null);
    }

    [Fact]
    public async Task A_change_to_the_price_file_goes_out_as_an_event_and_a_bad_file_keeps_the_last_prices()
    {
        var file = _folder["prices.csv"];
        await File.WriteAllTextAsync(file, "region,instance_type,hourly_price\nr0,standard-8,2\n", TestPlatform.Cancellation);
        await using var agent = await StartAsync(Fleets.OneCluster(), settings => settings with { PricesFile = file, PriceInterval = TimeSpan.FromMilliseconds(50) });
        PriceFeed? Feed() => agent.View.Clusters()[0].Facts.Feed;
        await Eventually.HoldsAsync(() => Feed()?.FromFile.GetValueOrDefault("dear-1") == 2);

        await File.WriteAllTextAsync(file, "region,instance_type,hourly_price\nr0,standard-8,3\n", TestPlatform.Cancellation);
        await Eventually.HoldsAsync(() => Feed()!.FromFile["dear-1"] == 3);
        File.Delete(file);
        await Eventually.HoldsAsync(() => Feed()!.StaleReason is not null);

        Assert.Equal(3, Feed()!.FromFile["dear-1"]);
    }

    public async ValueTask DisposeAsync()
    {
        await _fleet!.DisposeAsync();
        _folder.Dispose();
    }

    private async Task<AgentRig> StartAsync(ClusterBuilder cluster, Func<AgentSettings, AgentSettings>? change = null)
    {
        _fleet = await SimulatedFleet.StartAsync([cluster]);
        _fleet.WriteKubeconfig(_folder["kubeconfig"]);
        var settings = TestPlatform.QuickAgent("eu", _folder["kubeconfig"]);
        return await AgentRig.StartAsync(change?.Invoke(settings) ?? settings);
    }
}
