using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Planning.Tests.Support;
using Restow.Rules;
using Restow.Simulator;
using Restow.Solvers;
using Restow.Tables;
using Restow.Tables.Catalogs;

namespace Restow.Planning.Tests.Buying;

public sealed class PurchaseTests : Shop
{
    private const string Dedicated =
        "{'template':{'metadata':{'labels':{'team':'a'}},'spec':{'taints':[{'key':'team','value':'a','effect':'NoSchedule'}]}}}";

    [Fact]
    public void A_smaller_node_takes_the_place_of_a_half_used_one()
    {
        App();

        var plan = Buys("small");

        Assert.Equal((new PlanCost(5, 1, 1) { Peak = 6 }, true), (plan.Cost, plan.Solver.Optimal));
        Assert.Equal(("new-1", "r0a"), (plan.Slots[0].Moves[0].To.Node, plan.Buy[0].Zone));
        Assert.Equal((1, 4.0), (plan.Fleet.Nodes, PlanSummary.Of(plan).Clusters[0].Saving));
        Assert.Empty(plan.Kept);
    }

    [Fact]
    public void Without_the_option_the_plan_says_what_buying_would_add()
    {
        App();
        Options = Options with { Buy = false };

        var offer = Assert.Single(Buys().Offers);

        Assert.Equal(("--buy", 4.0, "1 × small"), (offer.Flag, offer.Saving, offer.Buys![0]));
    }

    [Fact]
    public void A_purchase_is_not_named_as_a_node_that_exists()
    {
        App();
        Main.Node("new-1", price: 1, cpu: 0.5);

        Assert.Equal("new-2", Buys("small").Buy[0].Node);
    }

    [Theory]
    [InlineData(null, "medium")]
    [InlineData("{'nodeSelector':{'kubernetes.io/os':'windows'}}", "small")]
    public void A_bought_node_loses_room_to_the_DaemonSets_that_would_run_on_it(string? daemonSpec, string type)
    {
        App(cpu: 2);
        Main.DaemonSet("logs", new() { Cpu = 0.5, PodSpec = Json.Text(daemonSpec) });
        Main.Node("other", price: 0, cpu: 0.1);

        Buys(type);
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData("{'nodeSelector':{'team':'b'},'tolerations':[{'operator':'Exists'}]}", false)]
    [InlineData("{'nodeSelector':{'team':'a'},'tolerations':[{'operator':'Exists'}]}", true)]
    public void It_has_its_pools_labels_and_taints(string? podSpec, bool buys)
    {
        App(podSpec);
        Main.NodePool("teams", Json.Text(Dedicated));

        Buys(buys ? ["small"] : []);
    }

    [Theory]
    [InlineData("{'key':'node.kubernetes.io/instance-type','operator':'NotIn','values':['small']}", "medium")]
    [InlineData("{'key':'topology.kubernetes.io/zone','operator':'In','values':['r0a','r0b']}", "small")]
    [InlineData("{'key':'topology.kubernetes.io/zone','operator':'In','values':['r0b']}", null)]
    [InlineData("{'key':'karpenter.sh/capacity-type','operator':'In','values':['spot']}", null)]
    [InlineData("{'key':'karpenter.k8s.aws/instance-local-nvme','operator':'NotIn','values':['0']}", null)]
    public void A_NodePool_sells_only_what_its_requirements_are_known_to_allow(string requirement, string? type)
    {
        App();
        Main.NodePool("general", Json.Text($"{{'template':{{'spec':{{'requirements':[{requirement}]}}}}}}"));

        var plan = Buys(type is null ? [] : [type]);

        Assert.Equal(type is null, plan.Warnings.Any(warning => warning.Code == "NothingForSale"));
    }

    [Theory]
    [InlineData("{'limits':{'cpu':'10'}}", true)]
    [InlineData("{'limits':{'cpu':'9'}}", false)]
    [InlineData("{'limits':{'nodes':'1'}}", false)]
    [InlineData("{'replicas':1}", false)]
    public void A_NodePools_limits_count_the_nodes_that_have_yet_to_go(string spec, bool buys)
    {
        App();
        Main.NodePool("general", Json.Text(spec));
        Main.Find("Node", "dear").Patch("{'metadata':{'labels':{'karpenter.sh/nodepool':'general'}}}");

        Buys(buys ? ["small"] : []);
    }

    [Theory]
    [InlineData("{}", "small")]
    [InlineData("{'metadata':{'annotations':{'cluster.x-k8s.io/cluster-api-autoscaler-node-group-max-size':'0'}}}", "medium")]
    [InlineData("{'metadata':{'annotations':{'cluster.x-k8s.io/cluster-api-autoscaler-node-group-max-size':null}}}", "medium")]
    [InlineData("{'spec':{'clusterName':'another'}}", "medium")]
    public void A_machine_group_sells_its_type_up_to_its_maximum_and_only_to_its_own_cluster(string patch, string type)
    {
        App();
        Main.MachineSet("old", "standard-8", "r0a", "dear");
        Main.MachineSet("smalls", "small", "r0a").Patch(patch);
        Main.MachineSet("mediums", "medium", "r0a");

        Assert.Equal(new PoolRef("MachineSet", $"{type}s", "machines"), Buys(type).Buy[0].Pool);
    }

    [Theory]
    [InlineData("none", false)]
    [InlineData("karpenter", true)]
    [InlineData("cluster-api", false)]
    [InlineData("webhook", true)]
    public void An_agent_is_asked_only_for_what_it_can_provision(string mode, bool buys)
    {
        App();
        Main.NodePool("general");
        ProvisionMode = mode;

        Buys(buys ? ["small"] : []);
    }

    [Theory]
    [InlineData("t3.large,", false, false, null, "small")]
    [InlineData("t3.large,", true, false, null, "t3.large")]
    [InlineData("m5.large,spot", false, false, null, "small")]
    [InlineData("m5.large,spot", false, true, null, "m5.large")]
    [InlineData("m6g.large,", false, false, null, "small")]
    [InlineData("m6g.large,", false, false, "arm64", "m6g.large")]
    public void Burstable_types_spot_and_another_architecture_are_bought_only_when_asked_for(
        string bargain, bool burstable, bool spot, string? architecture, string type)
    {
        App("{'affinity':{'nodeAffinity':{'requiredDuringSchedulingIgnoredDuringExecution':{'nodeSelectorTerms':"
            + "[{'matchExpressions':[{'key':'kubernetes.io/arch','operator':'In','values':['amd64','arm64']}]}]}}}}");
        Catalog = $"instance_type,capacity_type,region,hourly_price,cpu,memory,pods\nsmall,,r0,1,2,8Gi,110\n{bargain},r0,0.1,2,8Gi,110";
        Options =
            Options with { BuyBurstable = burstable, AllowSpot = spot, BuyArchitectures = architecture is null ? null : [architecture] };

        Buys(type);
    }

    [Fact]
    public void A_type_that_a_pod_selects_is_bought_though_a_cheaper_one_is_as_large()
    {
        App("{'nodeSelector':{'node.kubernetes.io/instance-type':'wanted'}}");
        Catalog += "\nr0,wanted,3,2,8Gi,110";

        Buys("wanted");
    }

    [Fact]
    public void A_portable_pod_goes_to_a_node_that_is_bought_in_another_cluster()
    {
        var other = new ClusterBuilder("other", "r1");
        other.Node("full", price: 0, cpu: 0.1);
        other.Deployment("web", [], new() { Portable = true });
        Main.Deployment("web", ["dear"], new() { Portable = true });
        var fleet = FleetPricing.Apply(
            Fleets.Of([Main, other], []), userPrices: null, CatalogFile.Parse("c", $"{Catalog}\nr1,far,0.5,2,8Gi,110"));

        var plan = PlanMaker.Make(fleet, Options, TestContext.Current.CancellationToken);

        Assert.Equal(("other", "far"), (plan.Buy.Single().Cluster, plan.Buy[0].InstanceType));
    }

    [Theory]
    [InlineData(null, null, 2)]
    [InlineData(1, null, 1)]
    [InlineData(null, 1.5, 1)]
    [InlineData(0, null, 0)]
    public void Purchases_keep_to_their_caps(int? most, double? cost, int bought)
    {
        App(cpu: 2);
        Main.Node("dear-2", price: 5, cpu: 2);
        Main.Deployment(
            "cart", ["dear-2"], new() { Cpu = 2, PodSpec = Json.Text("{'nodeSelector':{'node.kubernetes.io/instance-type':'small'}}") });
        Catalog = $"{Header}\nr0,small,1,2,8Gi,110";
        Options = Options with { MaxPurchases = most, MaxPurchaseCost = cost };

        Buys([.. Enumerable.Repeat("small", bought)]);
    }

    [Fact]
    public void With_no_catalog_a_dump_gets_advice_from_the_bundled_lists()
    {
        var cluster = new ClusterBuilder("eks", "us-east-1");
        cluster.Node("big", cpu: 16, memoryGi: 64, instanceType: "m5.4xlarge");
        cluster.Deployment("web", ["big"], new() { Cpu = 3 });

        var plan = PlanMaker.Make(Fleets.Of([cluster], []), Options, TestContext.Current.CancellationToken);

        Assert.Equal(("c6a.xlarge", 0.153, 3920), (plan.Buy.Single().InstanceType, plan.Cost.After, plan.Buy[0].Allocatable["cpu"]));
        Assert.Superset(
            new HashSet<string> { "EstimatedRoom", "PurchaseAdvice" }, plan.Warnings.Select(warning => warning.Code).ToHashSet());
    }

    [Fact]
    public void A_running_node_of_the_type_lowers_the_room_that_a_catalog_states()
    {
        App(cpu: 2);
        Main.Node("twin", price: 0, cpu: 1.9, instanceType: "small");

        Buys("medium");
    }

    [Fact]
    public void The_verifier_refuses_a_purchase_that_is_not_allowed_not_for_sale_or_not_used()
    {
        App();
        var steps = PlanSteps.Of(Buys("small"));
        var bought = steps.Buy[0];
        string Code(PlanningOptions options, params Purchase[] buy) =>
            Verifier.Check(Facts(), steps with { Buy = buy }, options).Single().Code;

        Assert.Equal("NoPurchases", Code(Options with { Buy = false }, bought));
        Assert.Equal("PurchaseLimit", Code(Options with { MaxPurchaseCost = 0.5 }, bought));
        Assert.Equal("NotForSale", Code(Options, bought with { HourlyPrice = 0.5 }));
        Assert.Equal(
            "NotForSale", Code(Options, bought with { Allocatable = new Dictionary<string, long>(bought.Allocatable) { ["cpu"] = 9000 } }));
        Assert.Equal("NeedlessPurchase", Code(Options, bought, bought with { Node = "new-2" }));
        Assert.Equal("PurchaseName", Code(Options, bought, bought with { Node = "dear" }));
    }
}
