using Restow.Planning.Tests.Support;
using Restow.Simulator;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class LatencyTests : Scene
{
    [Theory]
    [InlineData(20.0, null, Allows)]
    [InlineData(20.5, null, Blocks)]
    [InlineData(null, 20.0, Allows)]
    [InlineData(10.0, 30.0, Blocks)]
    [InlineData(30.0, 10.0, Blocks)]
    [InlineData(null, null, Blocks)]
    public void A_bound_needs_a_known_latency_and_the_slower_direction_counts(double? there, double? back, bool expected)
    {
        CacheAtHome();
        App(options: new() { MaxLatency = "cache=20ms" });
        Latencies.AddRange(there is { } outward ? [new("home", "away", outward)] : []);
        Latencies.AddRange(back is { } inward ? [new("away", "home", inward)] : []);
        Expect(expected, "cache");
    }

    [Theory]
    [InlineData("data/cache=60ms", Allows)]
    [InlineData("data/cache=20ms", Blocks)]
    public void A_bound_may_stand_on_the_Deployment_and_name_another_namespace(string bound, bool expected)
    {
        CacheAtHome(new() { Namespace = "data" });
        App();
        Main.Find("Deployment", "web").Patch(Annotated("restow.io/max-latency", bound));
        Latencies.Add(new("home", "away", 50));
        Expect(expected, "cache");
    }

    [Theory]
    [InlineData("web=60ms", Allows)]
    [InlineData("web=20ms", Blocks)]
    public void A_bound_holds_the_pod_that_it_names_too(string bound, bool expected)
    {
        CacheAtHome(new() { MaxLatency = bound });
        App();
        Latencies.Add(new("home", "away", 50));
        Expect(expected, "web");
    }

    [Fact]
    public void A_pair_that_misses_its_bound_today_is_free()
    {
        Cheap(region: "away");
        Dear(region: "far");
        Held("db", region: "home");
        Main.StatefulSet("cache", ["db"]);
        App(options: new() { MaxLatency = "cache=20ms" });
        Latencies.AddRange([new("home", "far", 50), new("home", "away", 90)]);
        Expect(Allows);
    }

    [Theory]
    [InlineData("'topology.kubernetes.io/region':'home'", Allows)]
    [InlineData("'topology.kubernetes.io/region':null,'failure-domain.beta.kubernetes.io/region':'home'", Allows)]
    [InlineData("'topology.kubernetes.io/region':null", Blocks)]
    public void A_region_is_0_ms_from_itself(string targetLabels, bool expected)
    {
        CacheAtHome();
        Main.Find("Node", "cheap").Patch(Labelled(targetLabels));
        App(options: new() { MaxLatency = "cache=0ms" });
        Latencies.Add(new("home", "home", 4));
        Expect(expected, "cache");
    }

    [Fact]
    public void A_node_with_no_region_is_in_one_named_after_its_cluster()
    {
        CacheAtHome();
        Main.Find("Node", "cheap").Patch(Labelled("'topology.kubernetes.io/region':null"));
        App(options: new() { MaxLatency = "cache=20ms" });
        Latencies.Add(new("home", "main", 10));
        Expect(Allows);
    }

    [Theory]
    [InlineData(2, Allows)]
    [InlineData(1, Blocks)]
    public void A_tight_pair_moves_together_or_not_at_all(double free, bool expected)
    {
        Cheap(free, region: "away");
        Dear(region: "home");
        App(options: new() { MaxLatency = "cache=20ms" });
        App(name: "cache");
        Latencies.Add(new("home", "away", 50));
        Expect(expected);
    }

    [Theory]
    [InlineData("restow.io/max-latency", "cache=soon")]
    [InlineData("restow.io/max-latency", "cache=-5ms")]
    [InlineData("restow.io/max-latency", "cache")]
    [InlineData("restow.io/max-latency", "nobody=500ms")]
    [InlineData("restow.io/pinned", "ture")]
    [InlineData("restow.io/portable", "maybe")]
    public void A_bad_annotation_pins_the_pod_and_warns(string key, string value)
    {
        CacheAtHome();
        App().Patch(Annotated(key, value));
        Latencies.Add(new("home", "away", 1));

        Assert.Contains(Expect(Blocks, "web").Warnings, warning => warning.Message.Contains("web", StringComparison.Ordinal));
    }

    private void CacheAtHome(WorkloadOptions? options = null)
    {
        Cheap(region: "away");
        Dear(region: "home");
        Held("db", region: "home");
        Main.StatefulSet("cache", ["db"], options);
    }
}
