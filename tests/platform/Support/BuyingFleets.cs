using Restow.Agent;
using Restow.Contracts.Api;
using Restow.Contracts.Plans;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Support;

/// <summary>A cluster whose best plan swaps each large node for a small one of its own. Prices and sizes are the bundled ones.</summary>
internal static class BuyingFleets
{
    public const string Small = "m6a.xlarge";
    public const double SmallPrice = 0.1728;
    public const double LargePrice = 0.768;

    private const string Zone = "us-east-1a";

    public static PlanningOptions Options { get; } = new() { Buy = true, WorkLimit = 200_000 };

    public static TestSetup Setup(ProvisionMode mode) => new()
    {
        Simulator = new() { SizeOf = type => type == Small ? new(4, 16) : null },
        Agent = agent => agent with { Provision = mode, Release = mode == ProvisionMode.ClusterApi ? ReleaseMode.ClusterApi : ReleaseMode.Cordon },
    };

    /// <summary>Each node has two pods that fill a small one, and that ask for one, so no other large node takes them.</summary>
    public static ClusterBuilder Cluster(ProvisionMode mode, int nodes = 2)
    {
        var cluster = new ClusterBuilder("eu", "us-east-1");
        string[] names = [.. Enumerable.Range(0, nodes).Select(number => $"large-{number}")];
        foreach (var name in names)
        {
            cluster.Node(name, cpu: 16, memoryGi: 64, instanceType: "m5.4xlarge");
            cluster.Deployment($"web-{name}", [name], new() { Cpu = 2.5, MemoryMi = 8000, PodSpec = Pinning });
            cluster.Deployment($"cart-{name}", [name], new() { Cpu = 1, PodSpec = Pinning });
        }

        cluster.DaemonSet("logs");
        if (mode == ProvisionMode.Karpenter)
        {
            cluster.NodePool("general", """{"template":{"metadata":{"labels":{"team":"shop"}}}}""");
        }
        else if (mode == ProvisionMode.ClusterApi)
        {
            cluster.MachineSet("large", "m5.4xlarge", Zone, names);
            cluster.MachineSet("small", Small, Zone);
        }

        return cluster;
    }

    /// <summary>Every machine that was started is in use or has been ended, and no order is left open.</summary>
    /// <param name="lostNodes">Those that the test itself destroyed, whose machines may have ended though the plan had them in use.</param>
    public static void AssertNoLeak(this SimulatedCluster cluster, PlanResource plan, params IEnumerable<string> lostNodes)
    {
        var inUse = plan.Purchases.Where(purchase => purchase.State == PurchaseState.InUse)
            .Select(purchase => purchase.Node)
            .Order()
            .ToList();
        Assert.All(plan.Purchases, purchase => Assert.True(purchase.State is PurchaseState.InUse or PurchaseState.Returned or PurchaseState.Dropped, $"{purchase}"));
        var endedByTest = lostNodes.Except(cluster.NewMachines);
        Assert.Equal(inUse.Where(node => !endedByTest.Contains(node)), cluster.NewMachines.Order());
        Assert.All(cluster.List(Kinds.MachineSet), set => Assert.Equal(
            set.Replicas, cluster.List(Kinds.Machine).Count(machine => machine.Controller!.Uid == set.Uid)));
        Assert.All(cluster.List(Kinds.NodeClaim), claim => Assert.Contains(claim.Status.Text("nodeName"), inUse));
    }

    public static string Pinning => $$"""
        {"affinity":{"nodeAffinity":{"requiredDuringSchedulingIgnoredDuringExecution":{"nodeSelectorTerms":[
          {"matchExpressions":[{"key":"node.kubernetes.io/instance-type","operator":"In","values":["{{Small}}"]}]} ]} } } }
        """;
}
