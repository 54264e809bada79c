using Restow.Contracts.Facts;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;

namespace Restow.Engine.Tests.Rules;

public sealed class PlacementCheckTests
{
    private static readonly PodShape Small = Shapes.Cpu(1);

    private readonly SceneCluster _live = new SceneCluster("main").Node("a", 1).Node("b", 1).Node("far", 1, region: "r1").SharedVolume("one").SharedVolume("two");

    [Fact]
    public void The_node_must_exist_and_be_open()
    {
        _live.Change<NodeFact>("b", node => node with { Unschedulable = true });

        Assert.Equal(("", "TargetClosed", "UnknownNode"), (Faults(("a", Small)), Faults(("b", Small)), Faults(("lost", Small))));
    }

    [Fact]
    public void Selectors_node_affinity_taints_and_the_operating_system_are_checked()
    {
        _live.Change<NodeFact>("b", node => node with { Taints = [new("team", "ml", "NoSchedule")], Labels = Shapes.Map(WellKnownLabels.Os, "windows") });
        var tolerant = Small with { Tolerations = [new("team", "Exists", "", "")] };

        Assert.Equal(("Taint", ""), (Faults(("b", Small)), Faults(("b", tolerant))));
        Assert.Equal("OperatingSystem", Faults(("b", tolerant with { Os = "linux" })));
        Assert.Equal("NodeSelector", Faults(("a", Small with { NodeSelector = Shapes.Map("pool", "gpu") })));
        Assert.Equal("NodeAffinity", Faults(("a", Small with { NodeAffinity = [] })));
    }

    [Fact]
    public void Candidates_share_the_room_with_each_other_and_with_terminating_pods()
    {
        _live.Bare("old", "a", Shapes.Cpu(6)).Change<PodFact>("old", pod => pod with { Deleting = true });

        Assert.Equal(("", "NoRoom"), (Faults(("a", Small), ("a", Small)), Faults(("a", Small), ("a", Shapes.Cpu(1.1)))));
    }

    [Fact]
    public void A_candidate_that_has_been_created_already_is_not_counted_twice()
    {
        _live.Bare("new-0", "a", Shapes.Cpu(8).OnPort(80));

        Assert.Equal("", Faults(("a", Shapes.Cpu(8).OnPort(80))));
    }

    [Fact]
    public void Host_ports_clash_with_running_pods_and_between_candidates()
    {
        var edge = Small.OnPort(80);
        _live.Bare("edge", "b", edge);

        Assert.Equal(("", "HostPort", "HostPort"), (Faults(("a", edge)), Faults(("b", edge)), Faults(("a", edge), ("a", edge))));
    }

    [Fact]
    public void Anti_affinity_counts_in_both_directions_and_between_candidates()
    {
        _live.Bare("loner", "b", Small.Avoiding("new")).Bare("db", "far", Small);
        var shy = Small.Avoiding("new");

        Assert.Equal(("AntiAffinity", "AntiAffinity"), (Faults(("b", Small)), Faults(("far", Small.Avoiding("db")))));
        Assert.Equal(("", "AntiAffinity"), (Faults(("a", shy), ("far", shy)), Faults(("a", shy), ("a", shy))));
    }

    [Fact]
    public void Pod_affinity_is_met_by_a_running_pod_or_by_a_fellow_candidate()
    {
        _live.Bare("cache", "b", Small);
        var follower = SceneCluster.PodOn("a", "web", Small.Beside("cache"));

        Assert.Equal(("", "PodAffinity"), (Faults(("b", follower.Shape)), Faults(("a", follower.Shape))));
        Assert.Empty(PlacementCheck.Check(_live.Facts, [follower, SceneCluster.PodOn("a", "cache-new", Small, app: "cache")]));
    }

    [Fact]
    public void Volumes_must_be_known_reachable_and_within_the_attach_limit()
    {
        var (one, two) = (Small.Mounting("one"), Small.Mounting("two"));
        _live.AttachLimit("a", 1).Add(new CsiNodeFact { Name = "b" }).Change<VolumeFact>("one", volume => volume with { Labels = Shapes.Map(WellKnownLabels.BetaRegion, "r0") });

        Assert.Equal(("", "AttachLimit"), (Faults(("a", one), ("a", one)), Faults(("a", one), ("a", two))));
        Assert.Equal(("VolumeDriver", "VolumeAffinity", "MissingClaim"), (Faults(("b", one)), Faults(("far", one)), Faults(("a", Small.Mounting("lost")))));
    }

    private string Faults(params (string Node, PodShape Shape)[] pods)
    {
        var candidates = pods.Select((pod, index) => SceneCluster.PodOn(pod.Node, $"new-{index}", pod.Shape, app: "new") with { Phase = "Pending", Ready = false });
        return string.Join(' ', PlacementCheck.Check(_live.Facts, [.. candidates]).Select(fault => fault.Code).Distinct());
    }
}
