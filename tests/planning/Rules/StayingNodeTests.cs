using System.Text.Json.Nodes;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using static Restow.Planning.Tests.Support.Manifests;

namespace Restow.Planning.Tests.Rules;

public sealed class StayingNodeTests : Scene
{
    private const string LocalDisk = "'local':{'path':'/mnt/disk'}";
    private const string CsiDisk = "'csi':{'driver':'disk.example.test'}";

    [Theory]
    [InlineData(LocalDisk, Hostname, "Bound", Blocks)]
    [InlineData(LocalDisk, Hostname, "Available", Allows)]
    [InlineData(LocalDisk, Hostname, "Released", Allows)]
    [InlineData(LocalDisk, "rack", "Bound", Blocks)]
    [InlineData(CsiDisk, "topology.topolvm.io/node", "Bound", Blocks)]
    [InlineData(CsiDisk, "topology.ebs.csi.aws.com/zone", "Bound", Allows)]
    public void A_claimed_volume_that_exists_only_there_keeps_a_node_with_no_pod_on_it(string source, string key, string phase, bool expected)
    {
        Cheap();
        Dear().Patch(Labelled($"'{key}':'dear'"));
        App();
        Main.Add("v1", "PersistentVolume", null, "ledger")
            .Patch($"{{'spec':{{{source},'nodeAffinity':{{'required':{{'nodeSelectorTerms':[{LabelIn(key, "'dear'")}]}}}}}}}}")
            .Patch($"{{'status':{{'phase':'{phase}'}}}}");
        Expect(expected, "volume ledger");
    }

    [Theory]
    [InlineData("{'spec':{'taints':[{'key':'node.cilium.io/agent-not-ready','effect':'NoSchedule'}]}}", Blocks)]
    [InlineData("{'metadata':{'labels':{'karpenter.sh/registered':'true'}}}", Blocks)]
    [InlineData("{'metadata':{'labels':{'karpenter.sh/registered':'true','karpenter.sh/initialized':'true'}}}", Allows)]
    [InlineData("{'metadata':{'creationTimestamp':'2024-01-01T23:55:00Z'},'status':{'conditions':[]}}", Blocks)]
    [InlineData("{'metadata':{'creationTimestamp':'2024-01-01T23:55:00Z'}}", Allows)]
    [InlineData("{'status':{'conditions':[]}}", Allows)]
    public void A_node_that_is_starting_stays(string node, bool expected)
    {
        Cheap();
        Dear().Patch(node);
        App();
        Expect(expected, "dear is");
    }

    [Theory]
    [InlineData("true", Blocks)]
    [InlineData("false", Allows)]
    public void Karpenter_s_older_opt_out_counts(string value, bool expected)
    {
        Cheap();
        Dear();
        App().Patch(Annotated("karpenter.sh/do-not-evict", value));
        Expect(expected, "do-not-evict");
    }

    [Theory]
    [InlineData("system", "other", Blocks)]
    [InlineData("system", "sys", Allows)]
    [InlineData("user", "other", Allows)]
    public void The_last_node_of_an_AKS_system_pool_stays(string mode, string poolOfTarget, bool expected)
    {
        static string InPool(string mode, string pool) => Labelled($"'kubernetes.azure.com/mode':'{mode}','kubernetes.azure.com/agentpool':'{pool}'");
        Cheap().Patch(InPool("system", poolOfTarget));
        Dear().Patch(InPool(mode, "sys"));
        App();
        Expect(expected, "system pool sys");
    }

    [Theory]
    [InlineData("'karpenter.sh/capacity-type':'reserved'", "reserved")]
    [InlineData("'cloud.google.com/reservation-name':'ours'", "reserved")]
    [InlineData("'karpenter.sh/nodepool':'fixed'", "static NodePool")]
    [InlineData("'eks.amazonaws.com/compute-type':'fargate'", "virtual")]
    [InlineData("'karpenter.sh/nodepool':'elastic','karpenter.sh/capacity-type':'on-demand'", null)]
    public void A_node_whose_price_would_stay_on_the_bill_is_no_saving(string labels, string? reason)
    {
        Cheap();
        Dear().Patch(Labelled(labels));
        App();
        Main.Add("karpenter.sh/v1", "NodePool", null, "fixed").Patch("{'spec':{'replicas':1}}");
        Main.Add("karpenter.sh/v1", "NodePool", null, "elastic");
        Expect(reason is null, reason ?? "");
    }

    [Fact]
    public void Nodes_that_are_being_deleted_or_virtual_are_in_neither_cost_and_Autopilot_s_stay()
    {
        Cheap();
        Main.Node("leaving", price: 3).Patch("{'metadata':{'deletionTimestamp':'2024-01-01T00:00:00Z'}}");
        Main.Node("virtual", cpu: 10_000).Patch(Labelled("'type':'virtual-kubelet'"));
        Main.Node("gk3-shop-pool-1-abcd", price: 2);
        Dear();
        App();

        var plan = Expect(Allows);

        Assert.Equal((8, 3), (plan.Cost.Before, plan.Cost.After));
        Assert.Equal(["BarePod", "BilledByPod", "BeingEnded", "BilledByPod"], plan.Kept.Select(node => node.Reasons[0].Code));
        Assert.False(Warns(plan, "EstimatedPrice"));
    }

    [Theory]
    [InlineData("eks-web-0ac4f1d2-77b1-3c2e-9d10-5e6f7a8b9c0d", "n", "{'metadata':{'labels':{'eks.amazonaws.com/nodegroup':'web'}}}", 1)]
    [InlineData("eks-web-2-0ac4f1d2-77b1-3c2e-9d10-5e6f7a8b9c0d", "n", "{'metadata':{'labels':{'eks.amazonaws.com/nodegroup':'web'}}}", 3)]
    [InlineData("eksctl-shop-nodegroup-web-NodeGroup-1A2B3C", "n", "{'metadata':{'labels':{'alpha.eksctl.io/nodegroup-name':'web'}}}", 1)]
    [InlineData("https://www.googleapis.com/compute/v1/projects/p/zones/z/instanceGroups/gke-shop-web-1a2b3c4d-grp", "gke-shop-web-1a2b3c4d-x7k", null, 1)]
    [InlineData("https://www.googleapis.com/compute/v1/projects/p/zones/z/instanceGroups/gke-shop-web-1a2b3c4d-grp", "gke-shop-web-99999999-x7k", null, 3)]
    [InlineData("aks-web-12345678-vmss", "aks-web-12345678-vmss00000", null, 1)]
    [InlineData("MachineDeployment/capi/web", "n", "{'metadata':{'annotations':{'cluster.x-k8s.io/cluster-namespace':'capi','cluster.x-k8s.io/owner-name':'web-5d8f7'}}}", 1)]
    public void A_group_keeps_its_minimum_with_every_solver(string group, string prefix, string? patch, int released)
    {
        ThreeDearNodes(prefix, patch);
        Status($"nodeGroups:\n- name: {group}\n  health:\n    cloudProviderTarget: 3\n    minSize: 2\n    maxSize: 9\n");

        Assert.All(Enum.GetValues<SolverKind>().Select(solver => PlanBy(solver)), plan =>
        {
            Assert.Equal((released, released), (plan.Release.Count, plan.Slots.Sum(slot => slot.Moves.Count)));
            Assert.Contains(plan.Release, node => node.Node == $"{prefix}3");
            Assert.Equal(3 - released, plan.Kept.Count(node => node.Reasons[0].Code == "GroupMinimum"));
            Assert.Equal(plan.Cost.After, plan.Cost.LowerBound, 6);
        });
    }

    [Theory]
    [InlineData("NodeGroups:\n  Name:        aks-web-1-vmss\n  Health:      Healthy (ready=3 cloudProviderTarget=3 (minSize=3, maxSize=9))\n", 0)]
    [InlineData("nodeGroups:\n- health:\n    cloudProviderTarget: 3\n    minSize: 1\n  name: aks-web-1-vmss\n- health:\n    minSize: 3\n  name: b\n", 2)]
    [InlineData("nodeGroups:\n- name: aks-web-1-vmss\n  health:\n    cloudProviderTarget: 3\n- name: b\n  health:\n    minSize: 3\n", 3)]
    public void The_autoscaler_s_status_is_read_as_text_and_as_YAML(string status, int released)
    {
        ThreeDearNodes("aks-web-1-vmss00000", patch: null);
        Status(status);
        Assert.Equal(released, PlanBy(SolverKind.Auto).Release.Count);
    }

    [Theory]
    [InlineData("2", false, 1)]
    [InlineData("2", true, 0)]
    [InlineData("0", false, 3)]
    public void A_MachineSet_keeps_its_minimum_and_an_earlier_release_counts(string least, bool hasLingering, int released)
    {
        ThreeDearNodes("n", "{'metadata':{'annotations':{'cluster.x-k8s.io/machine':'web-abcde'}}}");
        Main.Find("Node", "n1").Patch(hasLingering ? Annotated("restow.io/released-by", Guid.NewGuid().ToString()) : null);
        Main.Add("cluster.x-k8s.io/v1beta1", "MachineSet", "default", "web")
            .Patch("{'spec':{'replicas':3}}")
            .Patch(Annotated("cluster.x-k8s.io/cluster-api-autoscaler-node-group-min-size", least));
        Assert.Equal(released, PlanBy(SolverKind.Auto).Release.Count);
    }

    [Theory]
    [InlineData("'team':'web'", "cordon", "known to manage")]
    [InlineData("'team':'web'", "webhook", null)]
    [InlineData("'karpenter.sh/nodepool':'elastic'", "cordon", null)]
    [InlineData("'karpenter.sh/nodepool':'elastic'", "delete", null)]
    [InlineData("'karpenter.sh/nodepool':'frozen'", "cordon", "does not let Karpenter")]
    [InlineData("'karpenter.sh/nodepool':'frozen'", "delete", null)]
    [InlineData("'eks.amazonaws.com/nodegroup':'web'", "cordon", null)]
    [InlineData("'eks.amazonaws.com/nodegroup':'web'", "delete", "leaves its machine running")]
    public void A_plan_warns_when_nothing_will_end_a_released_node(string labels, string release, string? cause)
    {
        Cheap();
        Dear().Patch(Labelled(labels));
        App();
        Main.Add("karpenter.sh/v1", "NodePool", null, "frozen").Patch("{'spec':{'disruption':{'consolidateAfter':'Never'}}}");

        var warnings = PlanBy(SolverKind.Auto, release).Warnings.Where(warning => warning.Code == "UnmanagedNode").ToList();

        Assert.Equal(cause is null ? 0 : 1, warnings.Count(warning => warning.Message.Contains(cause ?? "", StringComparison.Ordinal)));
    }

    private void ThreeDearNodes(string prefix, string? patch)
    {
        Cheap();
        for (var number = 1; number <= 3; number++)
        {
            Main.Node($"{prefix}{number}", price: 2 + number).Patch(patch);
            Main.Deployment($"web{number}", [$"{prefix}{number}"]);
        }
    }

    private void Status(string text) =>
        Main.Add("v1", "ConfigMap", "kube-system", "cluster-autoscaler-status")["data"] = new JsonObject { ["status"] = text };
}
