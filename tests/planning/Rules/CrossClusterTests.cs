using Restow.Planning.Tests.Support;
using Restow.Simulator;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class CrossClusterTests : Scene
{
    private static readonly WorkloadOptions Portable = new() { Portable = true };

    public CrossClusterTests()
    {
        Cheap(free: 2, cluster: Other);
        Dear();
    }

    [Theory]
    [InlineData(true, "default", "web", Allows)]
    [InlineData(false, "default", "web", Blocks)]
    [InlineData(true, "default", "api", Blocks)]
    [InlineData(true, "shop", "web", Blocks)]
    public void A_pod_changes_cluster_only_if_portable_and_deployed_there(bool portable, string space, string name, bool expected)
    {
        App(options: new() { Portable = portable });
        Other.Deployment(name, [], new() { Portable = portable, Namespace = space });
        Expect(expected, "web");
    }

    [Fact]
    public void The_mark_may_stand_on_the_Deployment()
    {
        App();
        Main.Find("Deployment", "web").Patch(Annotated("restow.io/portable", "true"));
        Other.Deployment("web", []);
        Expect(Allows);
    }

    [Theory]
    [InlineData("main", "web", Blocks)]
    [InlineData("other", "web", Blocks)]
    [InlineData("other", "api", Allows)]
    public void No_autoscaler_may_drive_either_Deployment(string cluster, string driven, bool expected)
    {
        App(options: Portable);
        Other.Deployment("web", [], Portable);
        (cluster == "main" ? Main : Other).Autoscaler(driven);
        Expect(expected, "web");
    }

    [Fact]
    public void A_pod_with_a_claim_stays_in_its_cluster()
    {
        App(Main.Claim("uploads", "ReadWriteMany"), Portable);
        Other.Deployment("web", [], Portable with { PodSpec = Json.Text(Other.Claim("uploads", "ReadWriteMany")) });
        Expect(Blocks, "web");
    }

    [Theory]
    [InlineData(5, 2, Allows)]
    [InlineData(1, 3, Blocks)]
    public void The_targets_template_decides_the_size(double here, double there, bool expected)
    {
        App(options: Portable with { Cpu = here });
        Other.Deployment("web", [], Portable with { Cpu = there });
        Expect(expected, "CPU");
    }

    [Theory]
    [InlineData("{'nodeSelector':{'pool':'a'}}", null, Allows)]
    [InlineData(null, "{'nodeSelector':{'pool':'a'}}", Blocks)]
    [InlineData(null, "{'volumes':[{'name':'data','hostPath':{'path':'/data'}}]}", Blocks)]
    public void The_targets_template_decides_the_placement(string? here, string? there, bool expected)
    {
        Main.Find("Node", "dear").Patch(Labelled("'pool':'a'"));
        App(here, Portable);
        Other.Deployment("web", [], Portable with { PodSpec = Json.Text(there) });
        Expect(expected, "web");
    }

    [Theory]
    [InlineData("main", Allows)]
    [InlineData("other", Blocks)]
    public void Only_the_targets_quota_needs_room(string fullIn, bool expected)
    {
        App(options: Portable);
        Other.Deployment("web", [], Portable);
        (fullIn == "main" ? Main : Other).Quota("team", """{"pods":"1"}""").Patch("{'status':{'hard':{'pods':'1'},'used':{'pods':'1'}}}");
        Expect(expected, "team");
    }

    [Fact]
    public void Anti_affinity_does_not_reach_into_another_cluster()
    {
        var apart = AntiAffinity(Term("web", Zone));
        App(apart, Portable);
        Other.Deployment("web", [], Portable with { PodSpec = Json.Text(apart) });
        Expect(Allows);
    }
}
