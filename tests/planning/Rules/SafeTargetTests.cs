using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class SafeTargetTests : Scene
{
    private const string AnyTaint = "{'tolerations':[{'operator':'Exists'}]}";
    private const string Arch = "kubernetes.io/arch";
    private const string Capacity = "karpenter.sh/capacity-type";

    [Theory]
    [InlineData("karpenter.sh/disrupted", "being ended")]
    [InlineData("ToBeDeletedByClusterAutoscaler", "being ended")]
    [InlineData("weave.works/kured-node-reboot", "kured")]
    [InlineData("node.kubernetes.io/disk-pressure", "disk-pressure")]
    [InlineData("ebs.csi.aws.com/agent-not-ready", "starting")]
    [InlineData("virtual-kubelet.io/provider", "virtual")]
    [InlineData("team", null)]
    public void Some_taints_close_a_target_whatever_the_pod_tolerates(string taint, string? reason)
    {
        Cheap().Patch(Tainted(taint));
        Dear();
        App(AnyTaint);
        Expect(reason is null, reason ?? "");
    }

    [Theory]
    [InlineData("MemoryPressure", "True", Blocks)]
    [InlineData("MemoryPressure", "False", Allows)]
    [InlineData("KernelDeadlock", "True", Blocks)]
    [InlineData("StorageReady", "False", Blocks)]
    [InlineData("StorageReady", "True", Allows)]
    [InlineData("EtcdIsVoter", "True", Allows)]
    [InlineData("EtcdIsVoter", "False", Allows)]
    public void Only_a_condition_that_is_known_to_be_bad_closes_a_target(string type, string status, bool expected)
    {
        Cheap().Patch($"{{'status':{{'conditions':[{{'type':'Ready','status':'True'}},{{'type':'{type}','status':'{status}'}}]}}}}");
        Dear();
        App(AnyTaint);
        Expect(expected, type);
    }

    [Theory]
    [InlineData("weave.works/kured-reboot-in-progress", Blocks)]
    [InlineData("weave.works/kured-most-recent-reboot-needed", Allows)]
    public void A_reboot_closes_a_target_until_it_is_over(string annotation, bool expected)
    {
        Cheap().Patch(Annotated(annotation, "2024-01-01T00:00:00Z"));
        Dear();
        App();
        Expect(expected, "kured");
    }

    [Theory]
    [InlineData("Pending", Blocks)]
    [InlineData("Running", Allows)]
    public void A_target_s_DaemonSet_pods_have_started(string phase, bool expected)
    {
        Cheap();
        Dear();
        App();
        OwnedByDaemonSet(Bystander("cni", "cheap")).Patch($"{{'status':{{'phase':'{phase}'}}}}");
        Expect(expected, "has not started");
    }

    [Theory]
    [InlineData("Local", true, Blocks)]
    [InlineData("Local", false, Allows)]
    [InlineData("Cluster", true, Allows)]
    public void Local_traffic_needs_a_node_inside_the_load_balancer(string policy, bool isExcluded, bool expected)
    {
        Cheap().Patch(isExcluded ? Labelled("'node.kubernetes.io/exclude-from-external-load-balancers':''") : null);
        Dear();
        App();
        Main.Add("v1", "Service", "default", "web").Patch($"{{'spec':{{'selector':{{'app':'web'}},'externalTrafficPolicy':'{policy}'}}}}");

        var plan = Expect(expected, "load balancers");

        Assert.Equal(expected && policy == "Local", Warns(plan, "LoadBalancerLag"));
    }

    [Theory]
    [InlineData("on-demand", false, null, Blocks)]
    [InlineData("on-demand", true, null, Allows)]
    [InlineData("spot", false, null, Allows)]
    [InlineData("on-demand", false, "'spot','on-demand'", Allows)]
    public void A_pod_goes_from_steady_to_spot_only_when_asked(string home, bool flag, string? named, bool expected)
    {
        Cheap().Patch(Labelled($"'{Capacity}':'spot'"));
        Dear().Patch(Labelled($"'{Capacity}':'{home}'"));
        App(named is null ? null : NodeAffinity(LabelIn(Capacity, named)));
        Options = Options with { AllowSpot = flag };
        Expect(expected, "--allow-spot");
    }

    [Theory]
    [InlineData(Arch, "nothing", Blocks)]
    [InlineData(Arch, "a sibling", Allows)]
    [InlineData(Arch, "its affinity", Allows)]
    [InlineData("node.kubernetes.io/windows-build", "nothing", Blocks)]
    [InlineData("node.kubernetes.io/windows-build", "a sibling", Allows)]
    [InlineData("node.kubernetes.io/windows-build", "its affinity", Allows)]
    public void Another_platform_needs_a_sibling_there_or_the_pod_s_own_word(string label, string proof, bool expected)
    {
        Cheap().Patch(Labelled($"'{label}':'new'"));
        Held("other").Patch(Labelled($"'{label}':'new'")).Patch("{'spec':{'unschedulable':true}}");
        Dear().Patch(Labelled($"'{label}':'old'"));
        App(proof == "its affinity" ? NodeAffinity(LabelIn(label, "'old','new'")) : null, siblings: proof == "a sibling" ? ["other"] : []);
        Expect(expected, "sibling");
    }
}
