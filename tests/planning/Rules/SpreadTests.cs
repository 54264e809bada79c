using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class SpreadTests : Scene
{
    private const string Tainted = "{'spec':{'taints':[{'key':'team','effect':'NoSchedule'}]}}";
    private const string InPool = "{'nodeSelector':{'pool':'a'}}";

    // One pod in each of three zones; the move makes that 2, 1, 0 unless it stays in zone c.
    [Theory]
    [InlineData("c", 1, "DoNotSchedule", Allows)]
    [InlineData("a", 1, "DoNotSchedule", Blocks)]
    [InlineData("a", 2, "DoNotSchedule", Allows)]
    [InlineData("a", 1, "ScheduleAnyway", Allows)]
    public void Spread_is_counted_over_todays_zones_even_if_one_is_released(string targetZone, int maxSkew, string when, bool expected)
    {
        Zones(targetZone, dear: "c");
        App(Spread("web", Zone, maxSkew, when: when), siblings: ["in-a", "in-b"]);
        Expect(expected, "web");
    }

    // From 2, 2 in zones a and b and none in the empty zone c.
    [Theory]
    [InlineData("b", Allows)]
    [InlineData("c", Allows)]
    [InlineData("a", Blocks)]
    public void A_spread_that_is_already_broken_may_not_get_worse(string targetZone, bool expected)
    {
        Zones(targetZone, dear: "b");
        Held("also-in-a", zone: "a");
        Held("in-c", free: 0, zone: "c");
        App(Spread("web", Zone), siblings: ["in-a", "also-in-a", "in-b"]);
        Expect(expected, "web");
    }

    // From 2, 2 to 3, 1: a skew of 2 among the two zones, but of 3 against a zone that counts as empty.
    [Theory]
    [InlineData(",'minDomains':2", Allows)]
    [InlineData(",'minDomains':3", Blocks)]
    public void With_too_few_domains_the_least_counts_as_zero(string minDomains, bool expected)
    {
        TwoAndTwo(Spread("web", Zone, maxSkew: 2, minDomains));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("", Allows)]
    [InlineData(",'nodeAffinityPolicy':'Ignore'", Blocks)]
    public void A_zone_outside_the_pods_selector_counts_only_if_the_policy_ignores_that(string policy, bool expected)
    {
        TwoAndTwo(Join(Spread("web", Zone, maxSkew: 2, policy), InPool));
        foreach (var node in (string[])["cheap", "dear", "in-a", "also-in-a", "in-b"])
        {
            Main.Find("Node", node).Patch(Labelled("'pool':'a'"));
        }

        Held("in-c", free: 0, zone: "c");
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("", Blocks)]
    [InlineData(",'nodeTaintsPolicy':'Honor'", Allows)]
    public void A_tainted_zone_counts_unless_the_policy_honours_taints(string policy, bool expected)
    {
        TwoAndTwo(Spread("web", Zone, maxSkew: 2, policy));
        Held("in-c", free: 0, zone: "c").Patch(Tainted);
        Expect(expected, "web");
    }

    // The pod crosses from zone b to a. If the one there counts, that makes 2, 0 out of 1, 1.
    [Theory]
    [InlineData("", "default", null, Blocks)]
    [InlineData(",'matchLabelKeys':['pod-template-hash']", "default", null, Allows)]
    [InlineData("", "elsewhere", null, Allows)]
    [InlineData("", "default", "{'metadata':{'deletionTimestamp':'2024-01-01T00:00:00Z'}}", Allows)]
    public void Spread_counts_the_living_pods_of_its_namespace_that_share_its_label_keys(string keys, string space, string? state, bool expected)
    {
        Cheap(zone: "a");
        Dear(zone: "b");
        App(Spread("web", Zone, more: keys));
        Bystander("older", "cheap", space: space).Patch(Labelled("'app':'web','pod-template-hash':'older'")).Patch(state);
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("'rack':'r1'", Allows)]
    [InlineData("", Blocks)]
    public void A_target_must_have_the_topology_label(string labels, bool expected)
    {
        Cheap().Patch(Labelled(labels));
        Dear().Patch(Labelled("'rack':'r1'"));
        App(Spread("web", "rack"));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData(false, Blocks)]
    [InlineData(true, Allows)]
    public void A_workload_on_two_nodes_stays_on_two_unless_collapse_is_allowed(bool allowCollapse, bool expected)
    {
        Cheap();
        Dear();
        App(siblings: ["cheap"]);
        Options = Options with { AllowCollapse = allowCollapse };
        Expect(expected, "--allow-collapse");
    }

    [Theory]
    [InlineData(Zone, "a", Blocks)]
    [InlineData(Zone, "c", Allows)]
    [InlineData("failure-domain.beta.kubernetes.io/zone", "a", Blocks)]
    [InlineData("failure-domain.beta.kubernetes.io/zone", "b", Allows)]
    public void A_workload_in_two_zones_stays_in_two(string label, string targetZone, bool expected)
    {
        foreach (var (node, zone) in new[] { (Cheap(), targetZone), (Dear(), "b"), (Held("in-a"), "a") })
        {
            node.Patch(Labelled($"'{Zone}':null")).Patch(Labelled($"'{label}':'{zone}'"));
        }

        App(siblings: ["in-a"]);
        Expect(expected, "zone");
    }

    [Fact]
    public void A_workload_on_three_nodes_may_go_down_to_two()
    {
        Cheap();
        Dear();
        Held("third");
        App(siblings: ["cheap", "third"]);
        Expect(Allows);
    }

    private void Zones(string cheap, string dear)
    {
        Cheap(zone: cheap);
        Dear(zone: dear);
        Held("in-a", zone: "a");
        Held("in-b", zone: "b");
    }

    private void TwoAndTwo(string podSpec)
    {
        Zones(cheap: "a", dear: "b");
        Held("also-in-a", zone: "a");
        App(podSpec, siblings: ["in-a", "also-in-a", "in-b"]);
    }
}
