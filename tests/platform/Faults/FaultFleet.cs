using Restow.Platform.Tests.Support;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Faults;

/// <summary>
/// Two clusters with replicated, portable and latency-bound workloads, a corner that needs a second slot, a node that only
/// restarts can empty, and one with the pods of other owners.
/// </summary>
internal static class FaultFleet
{
    public const string JobPod = "report-0";

    public static string ImageOf(string workload) => $"example.test/{workload}:1";

    public static ClusterBuilder[] Draw(Random random)
    {
        ClusterBuilder[] clusters = [new("eu", "r0"), new("us", "r1")];
        string[] nodes = ["cheap-1", "cheap-2", "dear-1", "dear-2"];
        foreach (var cluster in clusters)
        {
            // Room is short in us, so that some of its pods have to leave for eu.
            var size = cluster.Name == "eu" ? 16 : 5;
            cluster.Stay(nodes[0], cpu: size);
            cluster.Stay(nodes[1], cpu: size);
            cluster.Node(nodes[2], price: 5, cpu: 16);
            cluster.Node(nodes[3], price: 4, cpu: 16);
            for (var number = 0; number < 2; number++)
            {
                var name = $"{cluster.Name}-local{number}";
                cluster.Deployment(name, [nodes[2 + number], .. random.GetItems(nodes, random.Next(3))], new() { Cpu = 0.5, Image = ImageOf(name) });
                cluster.Budget(name, """{"minAvailable":1}""");
            }
        }

        foreach (var (name, bound) in new[] { ("web", "cache=10ms"), ("cache", null), ("jobs", null) })
        {
            var options = new WorkloadOptions { Cpu = 2, Portable = true, MaxLatency = bound, Image = ImageOf(name) };
            clusters[0].Deployment(name, name == "jobs" ? random.GetItems(nodes[2..], random.Next(2)) : [], options);
            clusters[1].Deployment(name, random.GetItems(nodes[2..], name == "cache" ? 1 : random.Next(1, 3)), options);
        }

        if (random.Next(2) == 0)
        {
            AddSecondSlot(clusters[0]);
        }

        AddRestarts(clusters[0], random);
        AddOtherOwners(clusters[0], random);
        return clusters;
    }

    private static void AddRestarts(ClusterBuilder cluster, Random random)
    {
        cluster.Node("stateful", price: 7, cpu: 2);
        cluster.StatefulSet("db", ["stateful", random.Next(2) == 0 ? "stateful" : "cheap-2", "cheap-1"], new() { Cpu = 0.25 }, withVolumes: true);
        cluster.Budget("db", random.Next(2) == 0 ? """{"maxUnavailable":1}""" : """{"minAvailable":2}""");
        if (random.Next(2) == 0)
        {
            var replicas = random.Next(1, 3);
            cluster.Deployment("queue", ((string[])["stateful", "cheap-1"])[..replicas], new() { Cpu = 0.25, Spec = """{"strategy":{"type":"Recreate"}}""" });
            cluster.Budget("queue", """{"maxUnavailable":1}""");
        }
    }

    private static void AddOtherOwners(ClusterBuilder cluster, Random random)
    {
        var small = new WorkloadOptions { Cpu = 0.25 };
        void CrashLoop(string name, string[] nodes)
        {
            cluster.Deployment(name, nodes, small);
            cluster.Items[^1].Merge(OtherWorkloads.CrashLooping);
        }

        Action[] extras =
        [
            () => cluster.Rollout("canary", ["mixed"], small),
            () => cluster.Owned("apps.kruise.io/v1alpha1", "CloneSet", "clone", ["mixed", "cheap-1"], small),
            () => cluster.Job("report", "mixed", small),
            () => CrashLoop("broken", ["mixed"]),
            () => CrashLoop("flaky", ["mixed", "cheap-1"]),
        ];
        cluster.Node("mixed", price: 8, cpu: 1);
        random.Shuffle(extras);
        Array.ForEach(extras[..3], add => add());
    }

    // Only roomy has the memory for big, and only once small has left it.
    private static void AddSecondSlot(ClusterBuilder cluster)
    {
        cluster.Node("roomy", price: 1, cpu: 3, memoryGi: 128);
        cluster.Pod("roomy-anchor", "roomy");
        cluster.Deployment("small", ["roomy"], new() { Cpu = 1.5 });
        cluster.Node("dear-3", price: 6, cpu: 2, memoryGi: 128);
        cluster.Deployment("big", ["dear-3"], new() { Cpu = 2, MemoryMi = 100_000 });
    }
}
