using Microsoft.Extensions.Time.Testing;
using Restow.Contracts.Facts;
using Restow.Contracts.Messages;
using Restow.Planner;
using Restow.Planner.Fleet;

namespace Restow.Platform.Tests.Inventory;

public sealed class FleetViewTests
{
    private static readonly PlannerSettings Settings = new();

    private readonly FakeTimeProvider _time = new();
    private readonly Guid _epoch = Guid.NewGuid();
    private readonly FleetView _view;

    public FleetViewTests() => _view = new FleetView(Settings, _time);

    private IEnumerable<string> Nodes => _view.Clusters()[0].Facts.Facts.Select(fact => fact.Name);

    [Fact]
    public void A_snapshot_counts_only_when_its_last_chunk_has_come()
    {
        _view.Take(Chunk(1, of: 2, "b"));
        _view.Take(Chunk(1, of: 2, "b"));
        Assert.False(_view.IsWhole(["eu"]));
        Assert.Empty(Nodes);

        _view.Take(Chunk(0, of: 2, "a"));
        Assert.True(_view.IsWhole(["eu"]));
        Assert.Equal(["a", "b"], Nodes);
    }

    [Fact]
    public void Messages_that_are_early_late_or_repeated_give_the_same_view()
    {
        var (add, remove) = (Delta(1) with { Changed = [new NodeFact { Name = "b" }] }, Delta(2) with { Removed = [new("Node", "", "b"), new("Node", "", "a")] });

        _view.Take(remove);
        _view.Take(Chunk(0, of: 1, "a"));
        Assert.Equal(["a"], Nodes);
        _view.Take(add);
        _view.Take(add);
        _view.Take(Chunk(0, of: 1, "a"));

        Assert.Empty(Nodes);
    }

    [Fact]
    public void A_gap_that_stays_open_asks_for_one_snapshot()
    {
        _view.Take(Chunk(0, of: 1, "a"));
        Assert.False(_view.Take(Delta(2)));

        _time.Advance(Settings.Heartbeat * 3);

        Assert.True(_view.Take(Delta(3)));
        Assert.False(_view.Take(Delta(4)));
    }

    [Fact]
    public void A_second_replica_of_an_agent_does_not_disturb_the_view()
    {
        _view.Take(Chunk(0, of: 1, "a"));
        var other = Guid.NewGuid();

        for (var number = 1; number < 100; number++)
        {
            _time.Advance(Settings.Heartbeat);
            Assert.False(_view.Take(Delta(number) with { Epoch = other, Removed = [new("Node", "", "a")] }) | _view.Take(Delta(number)));
        }

        Assert.Equal(["a"], Nodes);
    }

    [Fact]
    public void A_silent_cluster_is_marked_for_planning_with_a_warning()
    {
        _view.Take(Chunk(0, of: 1, "a"));
        _time.Advance(Settings.SilentAfter * 2);
        _view.Take(Chunk(0, of: 1, "a") with { Cluster = "us" });

        var fleet = new FleetTables(Settings).Combine(_view.Clusters(), _time.GetUtcNow());

        Assert.Equal([("eu", true), ("us", false)], fleet.Clusters.Select(cluster => (cluster.Name, cluster.IsSilent)));
        Assert.StartsWith("eu is left out", Assert.Single(fleet.Warnings).Message);
    }

    private InventoryChunk Chunk(int index, int of, string node) => new("eu", _epoch, index, of, [new NodeFact { Name = node }]);

    private InventoryDelta Delta(int number) => new("eu", _epoch, number);
}
