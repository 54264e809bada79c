using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class AffinityTests : Scene
{
    [Theory]
    [InlineData("cheap", Hostname, Blocks)]
    [InlineData("near", Hostname, Allows)]
    [InlineData("near", Zone, Blocks)]
    [InlineData("far", Zone, Allows)]
    [InlineData("cheap", "absent", Allows)]
    public void A_pod_keeps_out_of_the_domain_of_one_that_it_shuns(string rivalNode, string key, bool expected)
    {
        ThreeZones(rivalNode);
        App(AntiAffinity(Term("rival", key)));
        Bystander("rival", rivalNode);
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("cheap", Hostname, Blocks)]
    [InlineData("near", Hostname, Allows)]
    [InlineData("near", Zone, Blocks)]
    [InlineData("far", Zone, Allows)]
    public void A_pod_keeps_out_of_the_domain_of_one_that_shuns_it(string rivalNode, string key, bool expected)
    {
        ThreeZones(rivalNode);
        App();
        Bystander("rival", rivalNode, AntiAffinity(Term("web", key)));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("a", Blocks)]
    [InlineData("b", Allows)]
    public void The_old_pod_repels_its_own_replacement(string targetZone, bool expected)
    {
        Cheap(zone: targetZone);
        Dear(zone: "a");
        App(AntiAffinity(Term("web", Zone)));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("", Allows)]
    [InlineData(",'namespaces':['data']", Blocks)]
    [InlineData(",'namespaces':['shop']", Allows)]
    [InlineData(",'namespaceSelector':{}", Blocks)]
    [InlineData(",'namespaceSelector':{'matchLabels':{'tier':'gold'}}", Blocks)]
    [InlineData(",'namespaceSelector':{'matchLabels':{'tier':'tin'}}", Allows)]
    [InlineData(",'namespaces':['data'],'namespaceSelector':{'matchLabels':{'tier':'tin'}}", Blocks)]
    public void A_term_sees_its_own_namespace_unless_it_names_or_selects_others(string namespaces, bool expected)
    {
        Cheap();
        Dear();
        App(AntiAffinity(Term("rival", Hostname, namespaces)));
        Bystander("rival", "cheap", space: "data");
        Main.Find("Namespace", "data").Patch(Labelled("'tier':'gold'"));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("matchLabelKeys", "blue", Blocks)]
    [InlineData("matchLabelKeys", "green", Allows)]
    [InlineData("mismatchLabelKeys", "blue", Allows)]
    [InlineData("mismatchLabelKeys", "green", Blocks)]
    public void Label_keys_narrow_a_term_by_the_pods_own_labels(string field, string rivalTrack, bool expected)
    {
        Cheap();
        Dear();
        App(AntiAffinity(Term("rival", Hostname, $",'{field}':['track']")), new() { Labels = new Dictionary<string, string> { ["track"] = "blue" } });
        Bystander("rival", "cheap").Patch(Labelled($"'track':'{rivalTrack}'"));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("{'status':{'phase':'Succeeded'}}", Allows)]
    [InlineData("{'metadata':{'deletionTimestamp':'2024-01-01T00:00:00Z'}}", Blocks)]
    public void A_rival_repels_until_it_has_finished(string state, bool expected)
    {
        Cheap();
        Dear();
        App(AntiAffinity(Term("rival", Hostname)));
        Bystander("rival", "cheap").Patch(state);
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("cheap", Hostname, Allows)]
    [InlineData("near", Hostname, Blocks)]
    [InlineData("near", Zone, Allows)]
    [InlineData("far", Zone, Blocks)]
    public void A_pod_needs_its_companion_in_the_targets_domain(string cacheNode, string key, bool expected)
    {
        ThreeZones(cacheNode);
        App(Affinity(Term("cache", key)));
        Bystander("cache", cacheNode);
        Bystander("cache-at-home", "dear").Patch(Join(Labelled("'app':'cache'"), Annotated("kubernetes.io/config.mirror", "x")));
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("a", Allows)]
    [InlineData("b", Blocks)]
    public void A_pod_is_not_taken_from_one_that_relies_on_it(string targetZone, bool expected)
    {
        Cheap(zone: targetZone);
        Dear(zone: "a");
        Held("near", zone: "a");
        App();
        Bystander("follower", "near", Affinity(Term("web", Zone)));
        Expect(expected, "follower");
    }

    [Theory]
    [InlineData(true, Allows)]
    [InlineData(false, Blocks)]
    public void One_companion_must_meet_all_of_a_pods_terms(bool oneMeetsBoth, bool expected)
    {
        const string Fast = $"{{'topologyKey':'{Zone}','labelSelector':{{'matchLabels':{{'speed':'fast'}}}}}}";
        Cheap(zone: "b");
        Dear(zone: "a");
        Held("home", zone: "a");
        App(Affinity($"{Term("cache", Zone)},{Fast}"));
        Bystander("cache-at-home", "home").Patch(Labelled("'app':'cache','speed':'fast'"));
        Bystander("cache", "cheap").Patch(oneMeetsBoth ? Labelled("'speed':'fast'") : null);
        Bystander("other", "cheap").Patch(Labelled("'speed':'fast'"));
        Expect(expected, "web");
    }

    /// <summary><c>near</c> shares the target's zone. Only the one of it and <c>far</c> that the test uses is there.</summary>
    private void ThreeZones(string used)
    {
        Cheap(zone: "b");
        Dear(zone: "a");
        if (used != "cheap")
        {
            Held(used, zone: used == "near" ? "b" : "c");
        }
    }
}
