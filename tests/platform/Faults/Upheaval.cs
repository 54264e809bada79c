using System.Collections.Concurrent;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Faults;

internal enum UpheavalKind
{
    ExpireWatches,
    SilenceWatches,
    LagController,
    Rollout,
    ScaleUp,
    ScaleDown,
    LoseNode,
    Evict,
    FailProbe,
    BreakNode,

    /// <summary>For a while, a workload's new pods crash, or never turn Ready.</summary>
    BadPods,

    /// <summary>For a while, admission refuses a workload's replacements.</summary>
    RefusePods,
    CordonTarget,
    ShortLivedPod,
}

/// <summary>What happens to the clusters during a run, and what that does to the replicas that should be there at its end.</summary>
internal sealed class Upheaval(SimulatedFleet fleet, Random random, Action<string> log)
{
    private const string Held = "restow.io/held";

    private readonly ConcurrentQueue<Task> _healing = [];

    public Dictionary<string, (int AtLeast, int AtMost)> Totals { get; } = fleet.Clusters.SelectMany(cluster => cluster.Deployments)
        .GroupBy(deployment => deployment.Name).ToDictionary(group => group.Key, group => (group.Sum(each => each.Replicas), group.Sum(each => each.Replicas)));

    public HashSet<UpheavalKind> Struck { get; } = [];

    public ConcurrentQueue<string> LostNodes { get; } = [];

    /// <summary>Aims at what the request is about, where that can be told, as that is where races are.</summary>
    public void Strike(UpheavalKind kind, ApiRequest near)
    {
        bool IsNear(KubeObject workload) => near.Name.StartsWith(workload.Name, StringComparison.Ordinal);

        var cluster = random.Next(4) == 0 ? Any(fleet.Clusters) : fleet[near.Cluster];
        var deployment = cluster.Deployments.FirstOrDefault(IsNear) ?? Any(cluster.Deployments);
        var app = ((string[])[Kinds.StatefulSet, "Rollout", "CloneSet"]).SelectMany(owner => cluster.List(owner)).FirstOrDefault(IsNear) ?? deployment;
        var pod = cluster.Pods.Where(each => each.Serving && each.Labels["app"] == app.Name).ToList() is [_, ..] pods ? Any(pods) : Any(cluster.Pods);
        var faults = cluster.Faults;
        Struck.Add(kind);
        log($"{kind} in {cluster.Name} on {deployment.Name} or {pod.Name}, at {near.Verb} {near.Key}");
        switch (kind)
        {
            case UpheavalKind.ExpireWatches:
                faults.ExpireWatches(asStatus: random.Next(2) == 0);
                break;
            case UpheavalKind.SilenceWatches:
                faults.SilenceWatches();
                break;
            case UpheavalKind.LagController:
                faults.LagReplicaSetController(TimeSpan.FromMilliseconds(random.Next(150)), TimeSpan.FromMilliseconds(random.Next(150)));
                break;
            case UpheavalKind.Rollout:
                faults.StartRollout(deployment.Namespace, deployment.Name);
                break;
            case UpheavalKind.ScaleUp or UpheavalKind.ScaleDown:
                Scale(cluster, deployment, kind == UpheavalKind.ScaleUp ? 1 : -1, isVoting: near.Body.Has("metadata", "annotations", Held));
                break;
            case UpheavalKind.LoseNode:
                LostNodes.Enqueue(pod.NodeName ?? "");
                faults.LoseNode(pod.NodeName ?? "");
                break;
            case UpheavalKind.Evict:
                faults.Evict(pod.Namespace, pod.Name);
                break;
            case UpheavalKind.FailProbe:
                faults.SetReady(pod.Namespace, pod.Name, ready: false);
                Heal(() => faults.SetReady(pod.Namespace, pod.Name, ready: true));
                break;
            case UpheavalKind.BreakNode:
                faults.BreakNode("cheap-1", StartFailure.CrashLoopBackOff);
                break;
            case UpheavalKind.BadPods:
                faults.BreakImage(FaultFleet.ImageOf(deployment.Name), Any([StartFailure.CrashLoopBackOff, StartFailure.NeverReady]));
                Heal(() => faults.BreakImage(FaultFleet.ImageOf(deployment.Name), failure: null), atLeast: 2000);
                break;
            case UpheavalKind.RefusePods:
                faults.AdmitPods(asked => asked["spec"]!["nodeName"] is not null && (string?)asked["metadata"]!["labels"]!["app"] == deployment.Name ? "no node names" : null);
                Heal(() => faults.AdmitPods(null), atLeast: 2000);
                break;
            case UpheavalKind.CordonTarget:
                var target = Any(["cheap-1", "cheap-2"]);
                faults.Patch(Kinds.Node, "", target, """{"spec":{"unschedulable":true}}""");
                Heal(() => faults.Patch(Kinds.Node, "", target, """{"spec":{"unschedulable":null}}"""), atLeast: 1000);
                break;
            case UpheavalKind.ShortLivedPod:
                var task = faults.Create(new ClusterBuilder(cluster.Name).Pod($"task-{random.Next()}", node: null, new() { Cpu = 0.1 }));
                Heal(() => faults.Delete(Kinds.Pod, task.Namespace, task.Name), atLeast: 500);
                break;
        }
    }

    public Task WhenHealedAsync() => Task.WhenAll(_healing);

    private void Scale(SimulatedCluster cluster, KubeObject deployment, int by, bool isVoting)
    {
        // A count that is set below one that Restow has just raised looks like a reset, and Restow then leaves the source as it is.
        // A source that is scaled to 0 after its vote has nothing left to lower, and it may vote before the target holds its pod.
        var inTransit = fleet.Clusters.SelectMany(each => each.Pods).Count(pod => pod.Labels["app"] == deployment.Name && (pod.Annotations.ContainsKey(Held) || (isVoting && pod.Controller is null)))
            + fleet.Clusters.SelectMany(each => each.Deployments).Where(each => each.Name == deployment.Name).SelectMany(each => each.Labels.Values).Count(value => value.StartsWith("Arrived", StringComparison.Ordinal));
        var change = cluster.Faults.ScaleBy(deployment.Namespace, deployment.Name, by);
        var (atLeast, atMost) = Totals[deployment.Name];
        Totals[deployment.Name] = (atLeast + change, atMost + change + (change < 0 && inTransit > 0 ? 1 : 0));
    }

    private void Heal(Action heal, int atLeast = 20) => _healing.Enqueue(Task.Delay(atLeast + random.Next(780)).ContinueWith(_ => heal(), TaskScheduler.Default));

    private T Any<T>(IReadOnlyList<T> items) => items[random.Next(items.Count)];
}
