using Restow.Simulator;

namespace Restow.Platform.Tests.Support;

/// <summary>Small fleets whose best plan is plain to see. A bare pod keeps each cheap node.</summary>
internal static class Fleets
{
    /// <summary>Best plan: web leaves dear-1, cart leaves dear-2, and both nodes go.</summary>
    public static ClusterBuilder OneCluster(string name = "eu")
    {
        var cluster = new ClusterBuilder(name);
        cluster.Stay("cheap-1");
        cluster.Stay("cheap-2");
        cluster.Node("dear-1", price: 5);
        cluster.Node("dear-2", price: 4);
        cluster.Deployment("web", ["cheap-1", "dear-1"]);
        cluster.Deployment("cart", ["dear-2"]);
        return cluster;
    }

    /// <summary>Best plan: web and cache, bound by latency, leave us for eu together; mail moves inside eu; us/dear and eu/dear go.</summary>
    public static ClusterBuilder[] TwoClusters()
    {
        var clusters = LatencyPair();
        clusters[0].Node("dear", price: 3, cpu: 1);
        clusters[0].Deployment("mail", ["dear"]);
        return clusters;
    }

    /// <summary>Best plan: web and cache, bound by latency, leave us for eu as one cohort, and us/dear goes.</summary>
    public static ClusterBuilder[] LatencyPair()
    {
        var (eu, us) = (new ClusterBuilder("eu", "r0"), new ClusterBuilder("us", "r1"));
        eu.Stay("cheap");
        us.Node("dear", price: 5);
        foreach (var (cluster, nodes) in new[] { (eu, Array.Empty<string>()), (us, ["dear"]) })
        {
            cluster.Deployment("web", nodes, new() { Portable = true, MaxLatency = "cache=10ms" });
            cluster.Deployment("cache", nodes, new() { Portable = true, Image = "example.test/cache:1" });
        }

        return [eu, us];
    }

    /// <summary>Best plan: in slot 1 small goes from a to b and tiny leaves spare; in slot 2 big takes the room on a. Both dear and spare go.</summary>
    public static ClusterBuilder TwoSlots()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("a", used: 2);
        cluster.Stay("b", used: 4.5);
        cluster.Node("dear", price: 5, cpu: 6);
        cluster.Node("spare", price: 2, cpu: 0.5);
        cluster.Deployment("small", ["a"], new() { Cpu = 3 });
        cluster.Deployment("big", ["dear"], new() { Cpu = 6, Image = "example.test/big:1" });
        cluster.Deployment("tiny", ["spare"], new() { Cpu = 0.5 });
        return cluster;
    }

    /// <summary>Best plan with restarts: web surges off with-web, db-1 and db-2 restart off with-db, and then queue, which has no second pod, off with-queue.</summary>
    public static ClusterBuilder Stateful()
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap-1");
        cluster.Stay("cheap-2");
        cluster.Node("with-web", price: 5);
        cluster.Node("with-db", price: 4);
        cluster.Node("with-queue", price: 3);
        cluster.Deployment("web", ["with-web"]);
        cluster.StatefulSet("db", ["cheap-1", "with-db", "with-db"], new() { Image = "example.test/db:1" }, withVolumes: true);
        cluster.Budget("db", """{"maxUnavailable":1}""");
        cluster.Deployment("queue", ["with-queue"], new() { Spec = """{"strategy":{"type":"Recreate"}}""" });
        return cluster;
    }

    /// <summary>Best plan: web leaves dear, for either of two cheap nodes.</summary>
    public static ClusterBuilder OneMove(WorkloadOptions? web = null)
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap-1");
        cluster.Stay("cheap-2");
        cluster.Node("dear", price: 5);
        cluster.Deployment("web", ["dear"], web);
        return cluster;
    }

    /// <summary>Best plan: app-0 leaves dear-0, and so on. Each has an image of its own, and dear-0 costs the most.</summary>
    public static ClusterBuilder OnePodANode(int nodes)
    {
        var cluster = new ClusterBuilder("eu");
        cluster.Stay("cheap", cpu: nodes + 1);
        for (var number = 0; number < nodes; number++)
        {
            cluster.Node($"dear-{number}", price: 100 - number, cpu: 1);
            cluster.Deployment($"app-{number}", [$"dear-{number}"], new() { Image = $"example.test/app-{number}:1" });
        }

        return cluster;
    }

    public static void Stay(this ClusterBuilder cluster, string node, double used = 1, double cpu = 8)
    {
        cluster.Node(node, price: 1, cpu);
        cluster.Pod($"{node}-anchor", node, new() { Cpu = used });
    }
}
