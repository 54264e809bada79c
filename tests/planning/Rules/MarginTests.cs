using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class MarginTests : Scene
{
    private static readonly SolverKind[] Searching = [SolverKind.Auto, SolverKind.Ilp];

    public static TheoryData<string> Preferences => ["node affinity", "taint", "anti-affinity", "affinity", "spread"];

    [Theory]
    [MemberData(nameof(Preferences))]
    public void A_preference_is_kept_when_that_is_free(string kind)
    {
        Preferring(kind, roomOnLiked: 2);

        Assert.All(Searching.Select(solver => PlanBy(solver)), plan =>
        {
            Assert.Equal("liked", Assert.Single(Assert.Single(plan.Slots).Moves).To.Node);
            Assert.Equal(new Margin(plan.Margins!.Preferences.Before, plan.Margins.Preferences.Before, Lost: 0), plan.Margins.Preferences);
        });
    }

    [Theory]
    [MemberData(nameof(Preferences))]
    public void A_preference_that_costs_a_node_is_broken_and_named_with_that_cost(string kind)
    {
        Preferring(kind, roomOnLiked: 0);

        var plan = Expect(Allows);

        Assert.Contains("default/web prefers", Assert.Single(plan.Warnings, warning => warning.Code == "PreferenceBroken").Message);
        Assert.Equal((1, 5), (plan.Margins!.Preferences.Lost, plan.Margins.Preferences.CostToKeep));
    }

    [Theory]
    [MemberData(nameof(Preferences))]
    public void A_preference_can_be_made_binding(string kind)
    {
        Preferring(kind, roomOnLiked: 0);
        Options = Options with { Preferences = PreferenceMode.Keep };
        Expect(Blocks, "--preferences keep");
    }

    [Theory]
    [InlineData(PreferenceMode.Weigh, 0)]
    [InlineData(PreferenceMode.Ignore, 1)]
    public void A_node_that_saves_next_to_nothing_is_not_worth_a_preference(PreferenceMode mode, int released)
    {
        Preferring("anti-affinity", roomOnLiked: 0);
        Main.Find("Node", "dear").Patch(Annotated("restow.io/hourly-price", "0.04"));
        Options = Options with { Preferences = mode };

        var plan = PlanBy(SolverKind.Auto);

        Assert.Equal((released, false), (plan.Release.Count, Warns(plan, "PreferenceBroken")));
        Assert.Equal(released == 0, plan.Kept.Any(node => node.Reasons[0].Message.Contains("breaking that costs more", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_preference_that_is_broken_today_does_not_bind()
    {
        Cheap();
        Dear();
        Held("liked", free: 0).Patch(Labelled("'disk':'ssd'"));
        App(Prefers("nodeAffinity", LabelIn("disk", "'ssd'")));
        Options = Options with { Preferences = PreferenceMode.Keep };
        Assert.Equal(new Margin(new(0, 1), new(0, 1), Lost: 0), Expect(Allows).Margins!.Preferences);
    }

    [Theory]
    [InlineData(7, "cheap")]
    [InlineData(0, "gpu")]
    public void An_ordinary_pod_goes_to_a_GPU_node_only_if_no_other_takes_it(double free, string target)
    {
        Held("gpu").Patch("{'status':{'allocatable':{'nvidia.com/gpu':'8'}}}");
        Cheap(free);
        Dear();
        App();
        Options = Options with { Preferences = PreferenceMode.Keep };
        Assert.All(Searching, solver => Assert.Equal(target, PlanBy(solver).Slots[0].Moves[0].To.Node));
    }

    [Theory]
    [InlineData(SpareRoom.None, 1.5, Allows)]
    [InlineData(SpareRoom.Rollout, 1.5, Blocks)]
    [InlineData(SpareRoom.Rollout, 2, Allows)]
    public void Room_for_a_surge_pod_is_left_when_asked_and_otherwise_its_loss_is_named(SpareRoom spare, double free, bool expected)
    {
        Cheap(free);
        Dear();
        App();
        Options = Options with { Spare = spare };

        var plan = Expect(expected, "no room to roll out");

        Assert.Equal(spare == SpareRoom.None, Warns(plan, "NoRoomToRoll"));
        Assert.Equal((spare == SpareRoom.None ? 1 : 0, free < 2 ? 5 : 0), (plan.Margins!.Rollouts.Lost, plan.Margins.Rollouts.CostToKeep));
    }

    [Theory]
    [InlineData(true, 0)]
    [InlineData(false, 1)]
    public void A_surge_pod_under_anti_affinity_needs_a_node_without_a_sibling(bool isApart, int released)
    {
        Cheap();
        Dear();
        Main.Deployment("web", ["cheap"], new() { PodSpec = isApart ? Json.Text(AntiAffinity(Term("web", Hostname))) : null });
        Options = Options with { Spare = SpareRoom.Rollout };
        Assert.All(Enum.GetValues<SolverKind>(), solver => Assert.Equal(released, PlanBy(solver).Release.Count));
    }

    [Theory]
    [InlineData(7, Allows)]
    [InlineData(0, Blocks)]
    public void The_pods_of_any_one_lost_node_find_room(double freeOnThird, bool expected)
    {
        Cheap();
        Held("third", freeOnThird);
        Dear();
        App();
        Options = Options with { Spare = SpareRoom.Node };
        Assert.Equal(0, Expect(expected, "were lost").Margins!.NodeLosses.Lost);
    }

    [Theory]
    [InlineData("z1", Allows)]
    [InlineData("z2", Blocks)]
    public void A_lost_pod_with_a_zonal_volume_needs_room_in_its_zone(string zoneOfThird, bool expected)
    {
        Cheap(zone: "z1");
        Held("third", free: 7, zoneOfThird);
        Dear(zone: "z1");
        App();
        var inZone = $"{{'spec':{{'nodeAffinity':{{'required':{{'nodeSelectorTerms':[{LabelIn(Zone, "'z1'")}]}}}}}}}}";
        Main.StatefulSet("db", ["cheap"], new() { PodSpec = Json.Text(Main.Claim("data", "ReadWriteOnce", inZone)) });
        Options = Options with { Spare = SpareRoom.Node };
        Expect(expected, "db-0 would find no room");
    }

    [Fact]
    public void A_margin_that_the_cluster_lacks_today_is_not_demanded()
    {
        Cheap();
        Held("third", free: 7);
        Held("full", free: 6).Patch(Labelled("'pool':'big'"));
        Main.Deployment("big", ["full"], new() { Cpu = 6, PodSpec = """{"nodeSelector":{"pool":"big"}}""" });
        Dear();
        App();
        Options = Options with { Spare = SpareRoom.Node };

        var margins = Expect(Allows).Margins!;

        Assert.Equal((new MarginCount(1, 2), new MarginCount(1, 2)), (margins.Rollouts.Before, margins.Rollouts.After));
        Assert.Equal((new MarginCount(3, 4), new MarginCount(2, 3)), (margins.NodeLosses.Before, margins.NodeLosses.After));
    }

    /// <summary>The pod on <c>dear</c> keeps its preference on <c>liked</c>, and breaks it on <c>cheap</c>, which it fits more tightly.</summary>
    private void Preferring(string kind, double roomOnLiked)
    {
        Cheap(free: kind is "anti-affinity" or "spread" ? 2 : 1, zone: "z2").Patch(kind == "taint" ? Tainted("batch", "PreferNoSchedule") : null);
        Held("liked", roomOnLiked, zone: "z1").Patch(Labelled("'disk':'ssd'"));
        Dear(zone: "z1").Patch(Labelled("'disk':'ssd'"));
        Bystander("cache", "liked", cpu: 0);
        Options = Options with { AllowCollapse = true };
        var spec = kind switch
        {
            "node affinity" => Prefers("nodeAffinity", LabelIn("disk", "'ssd'")),
            "anti-affinity" => Prefers("podAntiAffinity", Term("web", Hostname)),
            "affinity" => Prefers("podAffinity", Term("cache", Zone)),
            "spread" => Spread("web", Zone, when: "ScheduleAnyway"),
            _ => null,
        };
        App(spec, siblings: kind is "anti-affinity" or "spread" ? ["cheap"] : []);
    }
}
