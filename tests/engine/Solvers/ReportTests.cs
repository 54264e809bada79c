using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules.Mobility;

namespace Restow.Engine.Tests.Solvers;

public sealed class ReportTests
{
    private readonly Scene _scene = new();

    public ReportTests() => _scene.Main.Anchored("stay", 1.2).Node("dear", 5);

    [Fact]
    public void A_pinned_pod_is_named_with_its_rule_and_workload()
    {
        _scene.Main.Add(SceneCluster.PodOn("dear", "db-0", Shapes.Cpu(1)) with { Owner = new("StatefulSet", "db", "") });

        Assert.Equal(new KeptReason("StatefulSet", "shop/db-0 belongs to a StatefulSet, db; --allow-restarts, or restow.io/restartable=true, would free it", "shop/db"), Reason());
    }

    [Fact]
    public void A_pod_that_fits_nowhere_says_what_it_needs_and_what_is_free()
    {
        _scene.Main.App("cart", 2, "dear");

        Assert.Equal(new KeptReason("NoRoom", "shop/cart-0 needs 2 CPU; the most free on a node that it may use is 1.2; only a node with more room would free it", "shop/cart"), Reason());
    }

    [Fact]
    public void Room_that_is_too_far_away_names_the_bound_and_the_region()
    {
        _scene.Main.Anchored("far", 8, region: "r1").Bare("cache", "stay", Shapes.Cpu(0)).App("cart", Shapes.Cpu(2), ["dear"], RestowAnnotations.MaxLatency, "cache=20ms");

        Assert.Equal(new KeptReason("Latency", "shop/cart-0 needs 2 CPU within 20 ms of cache; the most free in r0 is 1.2; a looser bound in restow.io/max-latency, or room nearby, would free it", "shop/cart"), Reason());
    }

    [Fact]
    public void Resources_that_are_free_only_on_different_nodes_are_named_together()
    {
        _scene.Main.Node("lean", 1, memory: 1).Bare("agent", "lean", Shapes.Cpu(1)).App("cart", Shapes.Cpu(2, 4), ["dear"]);

        Assert.StartsWith("shop/cart-0 needs 2 CPU and 4 GiB of memory;", Reason().Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Pods_that_fit_only_one_at_a_time_say_so()
    {
        _scene.Main.App("cart", 1, "dear").App("web", 1, "dear");

        Assert.Equal("with 1 other pod of this node moved, shop/web-0 needs 1 CPU; the most free on a node that it may use is 0.2; only a node with more room would free it", Reason().Message);
    }

    [Fact]
    public void A_rule_that_bars_every_node_with_room_is_named()
    {
        _scene.Main.App("cart", Shapes.Cpu(1).Avoiding("stay-anchor"), ["dear"]);

        Assert.Equal("shop/cart-0 cannot start on stay: anti-affinity over kubernetes.io/hostname keeps it apart from shop/stay-anchor; only a change to that rule would free it", Reason().Message);
    }

    [Fact]
    public void The_refusal_shown_is_that_of_the_node_that_came_closest()
    {
        _scene.Main.Anchored("closed", 8).Change<NodeFact>("closed", node => node with { Ready = false }).App("cart", 1, "dear")
            .Change<NodeFact>("stay", node => node with { Taints = [new("team", "ml", "NoSchedule")] });

        Assert.StartsWith("shop/cart-0 cannot go to stay, which has the taint team:NoSchedule", Reason().Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Moves_that_cost_more_than_the_node_or_exceed_a_limit_say_so()
    {
        _scene.Main.App("cart", 0.01, [.. Enumerable.Repeat("dear", 40)]);

        Assert.Equal("moving its 40 pods costs more than it saves; a lower --disruption-cost would free it", Reason(Scene.Options with { DisruptionCost = 0.2 }).Message);
        Assert.Equal("moving its 40 pods would exceed the limit of 39 moves; a higher --max-moves would free it", Reason(Scene.Options with { MaxMoves = 39 }).Message);
        Assert.Equal("MaxSlots", Reason(Scene.Options with { MaxSlots = 0 }).Code);
    }

    [Fact]
    public void A_node_that_is_kept_for_its_room_names_a_pod_that_it_takes()
    {
        _scene.Main.Node("dearer", 9).App("cart", 4, "dearer");

        Assert.Equal(new KeptReason("Target", "it takes shop/cart-0 in this plan"), Reason());
    }

    [Fact]
    public void A_node_that_an_earlier_plan_released_is_not_counted_planned_or_filled()
    {
        _scene.Main.Node("gone", 0.5).Cordon("gone", Guid.NewGuid(), RestowAnnotations.ReleasedBy).App("cart", 2, "dear");

        var plan = _scene.Plan();

        Assert.Equal(new PlanCost(6, 6, 6), plan.Cost);
        Assert.Empty(plan.Release);
        Assert.Equal(["dear", "stay"], plan.Kept.Select(node => node.Node));
        Assert.Equal("LingeringNode", Assert.Single(plan.Warnings).Code);
    }

    [Fact]
    public void A_node_that_another_plan_has_cordoned_is_left_alone()
    {
        _scene.Main.App("cart", 1, "dear").Cordon("dear", Guid.NewGuid());

        Assert.Equal("OtherPlan", Reason().Code);
    }

    [Fact]
    public void A_hold_by_the_caller_keeps_a_pod_or_a_node_in_the_callers_words()
    {
        _scene.Main.App("cart", 1, "dear").Change<PodFact>("cart-0", pod => Holds.On(pod, "CoolDown", "moved an hour ago"));
        Assert.Equal(new KeptReason("CoolDown", "shop/cart-0 moved an hour ago; plan again after that time", "shop/cart"), Reason());

        _scene.Main.Change<NodeFact>("dear", node => Holds.On(node, "OutOfScope", "is outside the policy"));
        Assert.Equal(new KeptReason("OutOfScope", "dear is outside the policy; a wider scope in the policy would free it"), Reason());
    }

    [Theory]
    [InlineData(RestowAnnotations.MaxLatency, "cache=fast", "BadAnnotation")]
    [InlineData(RestowAnnotations.MaxLatency, "nobody=5ms", "UnknownPeer")]
    [InlineData(RestowAnnotations.Portable, "yes", "BadAnnotation")]
    public void A_bad_annotation_pins_its_pods_and_warns_once(string key, string value, string code)
    {
        _scene.Main.App("cart", Shapes.Cpu(0.1), ["dear", "stay"], key, value);

        Assert.Equal((code, code), (Reason().Code, Assert.Single(_scene.Plan().Warnings).Code));
    }

    [Fact]
    public void Waiting_pods_broken_bounds_and_unknown_latencies_are_warned_of()
    {
        _scene.Main.Bare("waiting", null, Shapes.Cpu(1)).Anchored("far", 1, region: "r2").App("cart", Shapes.Cpu(1), ["dear"], RestowAnnotations.MaxLatency, "far-anchor=5ms");

        Assert.Equal(
            ["UnscheduledPods", "UnmetLatencyBound", "UnknownLatency", "NoRequests", "UnmanagedNode"],
            _scene.Plan().Warnings.Select(warning => warning.Code));
    }

    private KeptReason Reason(PlanningOptions? options = null) => Assert.Single(_scene.Plan(options).Kept.Single(node => node.Node == "dear").Reasons);
}
