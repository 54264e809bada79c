using Restow.Contracts.Api;
using Restow.Contracts.Facts;
using Restow.Planner.Fleet;
using Restow.Planner.Triggers;

namespace Restow.Platform.Tests.Policies;

public sealed class TriggerTests
{
    private static readonly DateTimeOffset Start = new(2026, 3, 28, 12, 0, 0, TimeSpan.Zero);

    [Fact]
    public void Low_use_fires_once_it_has_lasted_and_a_busy_moment_starts_it_anew()
    {
        var watch = new FleetWatch(new() { LowUse = new() { Below = 50, For = "30m" } });
        (int Minute, int Used)[] samples = [(0, 4), (20, 5), (25, 4), (54, 1), (55, 4)];

        var fired = samples.Select(sample => watch.Observe([Node("n", 1, sample.Used)], Start.AddMinutes(sample.Minute))).ToList();

        Assert.Equal([null, null, null, null, "Use has been below 50% for 30m on eu/n."], fired);
    }

    [Theory]
    [InlineData(1459, true)]
    [InlineData(1460, false)]
    public void The_budget_fires_above_it(double budget, bool fires) =>
        Assert.Equal(fires, new FleetWatch(new() { MonthlyBudget = budget }).Observe([Node("n", 2, 9)], Start) is not null);

    [Fact]
    public void Cheaper_room_fires_for_a_new_node_freed_room_and_a_lower_price_but_not_for_the_same_room_twice()
    {
        var watch = new FleetWatch(new() { CheaperRoom = true });
        bool Fires(params NodeLoad[] others)
        {
            NodeLoad[] nodes = [Node("dear", 5, 2), .. others];
            var fired = watch.Observe(nodes, Start) is not null;
            watch.Searched(nodes);
            return fired;
        }

        Assert.False(Fires(Node("equal", 5, 0), Node("full", 1, 10)));
        Assert.True(Fires(Node("cheap", 2, 6)));
        Assert.False(Fires(Node("cheap", 2, 6)));
        Assert.True(Fires(Node("cheap", 2, 3)));
        Assert.False(Fires(Node("cheap", 2, 5)));
        Assert.True(Fires(Node("cheap", 1, 5)));
    }

    [Fact]
    public void A_schedule_keeps_its_wall_time_when_the_clocks_change() =>
        Assert.Equal(new(2026, 3, 29, 7, 0, 0, TimeSpan.Zero), Schedule.Next("0 9 * * *", TimeZoneInfo.FindSystemTimeZoneById("Europe/Rome"), Start));

    [Theory]
    [InlineData(5, 0, "shop", null)]
    [InlineData(6, 0, "shop", "it has 6 moves, and the limit is 5")]
    [InlineData(5, 1, "shop", "it moves pods between clusters")]
    [InlineData(5, 0, "bank", "it moves pods in bank")]
    public void Automatic_approval_ends_at_each_of_its_limits(int moves, int clusterChanges, string space, string? objection) => Assert.Equal(
        objection,
        Finding.WhyNotAutomatic(new() { MaxMoves = 5, Namespaces = ["shop"] }, new PlanSummary(2, 1, moves, 1, 1) { ClusterChanges = clusterChanges, Namespaces = [space] }));

    private static NodeLoad Node(string name, double price, int usedOfTen)
    {
        static Dictionary<string, long> Size(long amount) => new() { [ResourceNames.Cpu] = amount, [ResourceNames.Memory] = amount };

        var pod = new PodFact { Name = "pod", Owner = new("ReplicaSet", "set", ""), Shape = new() { Requests = Size(1) } };
        return new("eu", new NodeFact { Name = name, Ready = true, Allocatable = Size(10) }, new(price, PriceSource.Annotation), [.. Enumerable.Repeat(pod, usedOfTen)]);
    }
}
