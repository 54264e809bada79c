using Restow.Benchmarks.Fleets;
using Restow.Benchmarks.Methods;
using Restow.Benchmarks.Reports;

namespace Restow.Simulator.Tests;

public sealed class BenchmarkTests
{
    [Fact]
    public void A_drawn_fleet_has_its_load_meets_its_bounds_and_repeats_with_its_seed()
    {
        var scenario = new Scenario(Nodes: 20, Regions: 5, Pods: 80, Load: 0.7);

        var fleet = PaperFleet.Draw(scenario, seed: 3);

        Assert.Equal(0.7, fleet.Pods.Sum(pod => pod.Millicores) / (20 * 8000.0), tolerance: 0.005);
        Assert.Contains(fleet.Bounds, bound => bound.IsTight);
        Assert.Equal(100, new Schedule([[]]).ReplayOn(fleet).BoundsMet);
        Assert.Equal(fleet.Pods, PaperFleet.Draw(scenario, seed: 3).Pods);
        Assert.NotEqual(fleet.Pods, PaperFleet.Draw(scenario, seed: 4).Pods);
    }

    [Fact]
    public void Two_large_pods_can_swap_nodes_only_with_downtime()
    {
        var fleet = new PaperFleet([0, 1], [new(5000, 200, Home: 0), new(5000, 200, Home: 1)], []);
        var swap = new Schedule([[new Step(0, 1), new Step(1, 0)]]);

        Assert.Throws<InvalidOperationException>(() => swap.ReplayOn(fleet));
        Assert.Equal(new Score(Saving: 0, Moves: 2, Slots: 1, BoundsMet: 100), (swap with { Recreates = true }).ReplayOn(fleet));
    }

    /// <summary>Two tied pods sit on two nodes of the dear region, and the free region has room for just one of them.</summary>
    [Theory]
    [InlineData("drain", 100)]
    [InlineData("drain-blind", 0)]
    [InlineData("kmeans-recreate", 100)]
    [InlineData("kmeans-rolling", 100)]
    public void Baselines_differ_in_whether_tied_pods_stay_together(string name, double boundsMet)
    {
        var fleet = new PaperFleet([0, 1, 1], [new(3000, 200, Home: 1), new(3000, 200, Home: 2), new(5000, 200, Home: 0)], [new Bound(0, 1, 20)]);

        var score = Method.All.Single(method => method.Name == name).Baseline!(fleet).ReplayOn(fleet);

        Assert.Equal((50, boundsMet), (score.Saving, score.BoundsMet));
    }

    [Fact]
    public void The_scheduler_prefers_the_cheap_region_and_then_the_fuller_node()
    {
        var fleet = new PaperFleet([0, 0, 1, 1], [new(1000, 200, Home: 0), new(4000, 200, Home: 1), new(1000, 200, Home: 2), new(6000, 200, Home: 3)], []);

        Assert.Equal([new Step(2, 1), new Step(3, 0)], Assert.Single(DefaultScheduler.Plan(fleet).Slots));
    }

    [Theory]
    [InlineData(2, 12.706)]
    [InlineData(5, 2.776)]
    [InlineData(50, 2.010)]
    public void An_interval_is_as_wide_as_Students_t_says(int count, double quantile)
    {
        // One sample of n among zeros has a mean of 1 and a standard error of 1.
        var estimate = Estimate.Of(Enumerable.Range(0, count).Select(index => index == 0 ? count : 0.0));

        Assert.Equal(1, estimate.Mean, tolerance: 1e-9);
        Assert.Equal(quantile, estimate.Margin, tolerance: 0.002);
    }
}
