using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Engine.Tests.Scenes;
using Restow.Rules;

namespace Restow.Engine.Tests.Rules;

/// <summary>Steps that no solver would offer. Slots are separated by a bar.</summary>
public sealed class VerifierTests
{
    private readonly Scene _scene = new();

    public VerifierTests() => _scene.Main.Node("a", 1).Node("b", 1, zone: "b").Node("c", 1).Node("far", 1, region: "r1");

    [Theory]
    [InlineData("web-0>b", "a", "")]
    [InlineData("web-0>b", "b", "NotEmpty")]
    [InlineData("web-0>b", "a a", "ReleasedTwice")]
    [InlineData("web-0>b", "lost", "UnknownNode")]
    [InlineData("web-0>lost", "", "UnknownNode")]
    [InlineData("web-0>a", "", "SameNode")]
    [InlineData("web-0>b|web-0>c", "", "MovedTwice")]
    [InlineData("|web-0>b", "", "EmptySlot")]
    [InlineData("bare>b", "", "BarePod")]
    public void Steps_must_make_sense(string slots, string release, string faults)
    {
        _scene.Main.App("web", 1, "a").Bare("bare", "c", Shapes.Cpu(1));

        Assert.Equal(faults, Faults(slots, release));
    }

    [Fact]
    public void Limits_on_moves_slots_and_headroom_are_checked()
    {
        _scene.Main.App("web", 1, "a").App("cart", 7, "c");

        Assert.Equal("", Faults("web-0>b|cart-0>b", options: new() { MaxMoves = 2, MaxSlots = 2 }));
        Assert.Equal("MaxMoves MaxSlots Headroom", Faults("web-0>b|cart-0>b", options: new() { MaxMoves = 1, MaxSlots = 1, Headroom = 1 }));
    }

    [Fact]
    public void An_old_pod_keeps_its_room_until_its_slot_ends() => AssertNeedsTwoSlots(Shapes.Cpu(5), "NoRoom");

    [Fact]
    public void An_old_pod_keeps_its_host_port_until_its_slot_ends() => AssertNeedsTwoSlots(Shapes.Cpu(1).OnPort(80), "HostPort");

    [Fact]
    public void An_old_pod_repels_others_until_its_slot_ends() => AssertNeedsTwoSlots(Shapes.Cpu(1).Avoiding("web"), "AntiAffinity");

    [Fact]
    public void An_old_pod_counts_in_its_quota_until_its_slot_ends()
    {
        _scene.Main.Quota("requests.cpu", 3000);

        AssertNeedsTwoSlots(Shapes.Cpu(1), "Quota");
    }

    [Fact]
    public void An_old_pod_keeps_its_volume_attached_until_its_slot_ends()
    {
        _scene.Main.SharedVolume("one").SharedVolume("two").AttachLimit("b", 1).App("web", Shapes.Cpu(1).Mounting("one"), ["a"]).App("cart", Shapes.Cpu(1).Mounting("two"), ["b"]);

        Assert.Equal(("AttachLimit", ""), (Faults("cart-0>c web-0>b"), Faults("cart-0>c|web-0>b")));
    }

    [Theory]
    [InlineData("ReadOnlyMany", "")]
    [InlineData("ReadWriteOnce ReadWriteMany", "")]
    [InlineData("ReadWriteOnce ReadOnlyMany", "SingleWriterVolume")]
    public void A_claim_that_may_be_attached_for_one_writer_pins_its_pod(string modes, string faults)
    {
        _scene.Main.SharedVolume("data").Change<ClaimFact>("data", claim => claim with { AccessModes = modes.Split(' ') }).App("web", Shapes.Cpu(1).Mounting("data"), ["a"]);

        Assert.Equal(faults, Faults("web-0>b"));
    }

    [Fact]
    public void A_node_that_is_overfull_in_one_resource_takes_a_pod_that_does_not_ask_for_it()
    {
        _scene.Main.Bare("hog", "b", Shapes.Cpu(40)).App("web", Shapes.Cpu(0, 1), ["a"]).App("cart", Shapes.Cpu(1, 1), ["a"]);

        Assert.Equal(("", "NoRoom"), (Faults("web-0>b"), Faults("cart-0>b")));
    }

    [Fact]
    public void Pods_that_must_stay_close_move_in_one_slot()
    {
        _scene.Main.App("cache", 1, "a").App("web", Shapes.Cpu(1).Beside("cache"), ["a"], RestowAnnotations.MaxLatency, "cache=20ms");

        Assert.Equal(("", "Latency PodAffinity"), (Faults("web-0>far cache-0>far"), Faults("cache-0>far|web-0>far")));
    }

    [Fact]
    public void What_one_slot_mends_the_next_may_not_break_again()
    {
        _scene.Main.App("web", 1, "a", "a");

        Assert.Equal(("", "Collapse"), (Faults("web-0>c web-1>c"), Faults("web-0>c|web-1>c")));
    }

    [Fact]
    public void A_namesake_in_another_cluster_does_not_excuse_a_collapse()
    {
        _scene.Main.App("dns", 1, "a", "c");
        _scene.AddCluster("other").Node("x", 1).App("dns", 1, "x").Change<PodFact>("dns-0", pod => pod with { Name = "dns-x" });

        Assert.Equal("Collapse", Faults("dns-0>c"));
    }

    [Fact]
    public void In_another_cluster_a_pod_is_as_large_as_the_template_there_plus_what_admission_added_here()
    {
        _scene.Main.App("web", Shapes.Cpu(4), ["a"], RestowAnnotations.Portable, "true").Change<PodFact>("web-0", pod => pod with { Shape = Shapes.Cpu(4.5) });
        _scene.AddCluster("other").Node("snug", 1, cpu: 2.5).Node("tight", 1, cpu: 2.4).App("web", 2);

        Assert.Equal(("", "NoRoom"), (Faults("web-0>snug"), Faults("web-0>tight")));
    }

    private void AssertNeedsTwoSlots(PodShape shape, string fault)
    {
        _scene.Main.App("web", shape, ["a"]).App("cart", shape, ["b"]);

        Assert.Equal((fault, ""), (Faults("cart-0>c web-0>b"), Faults("cart-0>c|web-0>b")));
    }

    private string Faults(string slots, string release = "", PlanningOptions? options = null)
    {
        var steps = _scene.Steps(slots.Split('|'), release.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        return string.Join(' ', Verifier.Check(_scene.Facts, steps, options ?? new()).Select(fault => fault.Code).Distinct());
    }
}
