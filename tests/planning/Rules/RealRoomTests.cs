using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

/// <summary>Room that the requests of bound pods do not show. Nodes have 32 GiB.</summary>
public sealed class RealRoomTests : Scene
{
    [Theory]
    [InlineData("cheap", 6, Allows)]
    [InlineData("cheap", 6.5, Blocks)]
    [InlineData("dear", 1, Blocks)]
    public void A_nominated_pod_holds_its_room_and_its_node(string node, double cpu, bool expected)
    {
        Cheap();
        Dear();
        App();
        Bystander("urgent", node, cpu: cpu).Patch($"{{'spec':{{'nodeName':null}},'status':{{'phase':'Pending','nominatedNodeName':'{node}'}}}}");
        Assert.False(Warns(Expect(expected, node == "dear" ? "the scheduler has chosen" : "CPU"), "UnscheduledPods"));
    }

    [Theory]
    [InlineData("cheap", 6, Allows)]
    [InlineData("cheap", 6.5, Blocks)]
    [InlineData("dear", 6.5, Allows)]
    public void An_unbound_DaemonSet_pod_holds_its_room_but_not_its_node(string node, double cpu, bool expected)
    {
        Cheap();
        Dear();
        App();
        var onlyThere = NodeAffinity($"{{'matchFields':[{{'key':'metadata.name','operator':'In','values':['{node}']}}]}}");
        OwnedByDaemonSet(Bystander("agent-1", node, onlyThere, cpu: cpu)).Patch("{'spec':{'nodeName':null},'status':{'phase':'Pending'}}");
        Expect(expected, "CPU");
    }

    [Theory]
    [InlineData("20Gi", "10Gi", Allows)]
    [InlineData("20Gi", "13Gi", Blocks)]
    [InlineData("1Mi", "31Gi", Allows)]
    [InlineData("32Gi", "1Mi", Blocks)]
    public void Memory_in_use_counts_above_the_request_for_the_mover_and_its_neighbours(string mover, string neighbour, bool expected)
    {
        Cheap();
        Dear();
        Uses("default", (string)App(Container("'resources':{'requests':{'memory':'128Mi'}}"))["metadata"]!["name"]!, mover);
        Uses("anchors", "cheap-anchor", neighbour);
        Expect(expected, "memory");
    }

    [Theory]
    [InlineData("32568Mi", null, Allows)]
    [InlineData("32569Mi", null, Blocks)]
    [InlineData("32700Mi", "50Mi", Allows)]
    public void A_pod_with_neither_request_nor_metrics_counts_as_200_MiB(string taken, string? inUse, bool expected)
    {
        Cheap();
        Main.Find("Pod", "cheap-anchor").Patch($"{{'spec':{Container($"'resources':{{'requests':{{'memory':'{taken}'}}}}")}}}");
        Dear();
        var pod = App(Container("'resources':{}"));
        if (inUse is not null)
        {
            Uses("default", (string)pod["metadata"]!["name"]!, inUse);
        }

        Assert.Equal(expected, Warns(Expect(expected, "200 MiB"), "NoRequests"));
    }

    [Theory]
    [InlineData("limit", "8Gi", Allows)]
    [InlineData("limit", "24Gi", Blocks)]
    [InlineData("limit", "64Gi", Allows)]
    [InlineData("Memory", "8Gi", Allows)]
    [InlineData("Memory", "24Gi", Blocks)]
    [InlineData("", "24Gi", Allows)]
    [InlineData("", "80Gi", Blocks)]
    [InlineData("", "500Gi", Allows)]
    public void A_limit_or_emptyDir_must_fit_the_target_if_it_fits_the_present_node(string medium, string size, bool expected)
    {
        Cheap().Patch("{'status':{'allocatable':{'memory':'8Gi','ephemeral-storage':'50Gi'}}}");
        Dear().Patch("{'status':{'allocatable':{'ephemeral-storage':'100Gi'}}}");
        App(medium == "limit"
            ? Container($"'resources':{{'requests':{{'memory':'1Gi'}},'limits':{{'memory':'{size}'}}}}")
            : $"{{'volumes':[{{'name':'scratch','emptyDir':{{'medium':'{medium}','sizeLimit':'{size}'}}}}]}}");
        Expect(expected, "in all");
    }

    [Theory]
    [InlineData("Initial", "web", "app", "4", Blocks)]
    [InlineData("Recreate", "web", "app", "4", Blocks)]
    [InlineData("Recreate", "web", "app", "3", Allows)]
    [InlineData("Off", "web", "app", "4", Allows)]
    [InlineData("Initial", "another", "app", "4", Allows)]
    [InlineData("Initial", "web", "gone", "4", Allows)]
    public void A_vertical_autoscaler_that_sets_sizes_decides_the_replacement_s(
        string mode, string workload, string container, string cpu, bool expected)
    {
        Cheap(free: 3);
        Dear();
        App(Container("'resources':{'requests':{'cpu':'1','memory':'1Gi'}}"));
        Main.Add("autoscaling.k8s.io/v1", "VerticalPodAutoscaler", "default", "sizes")
            .Patch($"{{'spec':{{'targetRef':{{'kind':'Deployment','name':'{workload}'}},'updatePolicy':{{'updateMode':'{mode}'}}}}}}")
            .Patch($"{{'status':{{'recommendation':{{'containerRecommendations':[{{'containerName':'{container}','target':{{'cpu':'{cpu}'}}}}]}}}}}}");
        Expect(expected, "4 CPU");
    }

    [Theory]
    [InlineData(600, false)]
    [InlineData(21600, true)]
    public void A_long_grace_period_is_named(int seconds, bool warns)
    {
        Cheap();
        Dear();
        App($"{{'terminationGracePeriodSeconds':{seconds}}}");
        Assert.Equal(warns, Warns(Expect(Allows), "SlowToStop"));
    }

    private void Uses(string space, string pod, string memory) =>
        Main.Add("metrics.k8s.io/v1beta1", "PodMetrics", space, pod).Patch($"{{'containers':[{{'name':'app','usage':{{'memory':'{memory}'}}}}]}}");
}
