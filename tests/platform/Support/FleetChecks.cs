using Restow.Agent.Buying;
using Restow.Contracts.Facts;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Platform.Tests.Support;

/// <summary>The promise, as the simulator's own records show it.</summary>
internal static class FleetChecks
{
    private static readonly string[] MeantToStay =
    [
        RestowAnnotations.HourlyPrice, RestowAnnotations.Portable, RestowAnnotations.MaxLatency, RestowAnnotations.Pinned,
        RestowAnnotations.Restartable, RestowAnnotations.PerNode,

        // These say where a node came from, and stay for good.
        PlanMarks.Purchase, NodeClaims.OrderedCapacity,
    ];

    /// <summary>As cluster/node.</summary>
    public static IEnumerable<string> Cordoned(this SimulatedFleet fleet) =>
        fleet.Clusters.SelectMany(cluster => cluster.Nodes.Where(node => node.Unschedulable).Select(node => $"{cluster.Name}/{node.Name}")).Order();

    public static IEnumerable<KubeObject> PodsOf(this SimulatedCluster cluster, string workload) =>
        cluster.Pods.Where(pod => pod.Active && pod.Labels.GetValueOrDefault("app") == workload);

    /// <summary>Pods that a ReplicaSet owns but does not control.</summary>
    public static IEnumerable<KubeObject> Replacements(this SimulatedFleet fleet) =>
        fleet.Clusters.SelectMany(cluster => cluster.Pods).Where(pod => !pod.Deleting && pod.Owners.Count > 0 && pod.Controller?.Kind is null or "Rollout");

    public static IEnumerable<ApiRequest> PodsCreated(this SimulatedFleet fleet) => fleet.Clusters.SelectMany(cluster => cluster.Mutations)
        .Where(logged => logged is { Succeeded: true, Request: { Verb: "create", Kind: Kinds.Pod, IsEviction: false } }).Select(logged => logged.Request);

    /// <summary>Refused ones too.</summary>
    public static IEnumerable<LoggedRequest> Evictions(this SimulatedFleet fleet) => fleet.Clusters.SelectMany(cluster => cluster.Mutations).Where(logged => logged.Request.IsEviction);

    public static Dictionary<string, int> ReplicaTotals(this SimulatedFleet fleet) => fleet.Clusters.SelectMany(cluster => cluster.Deployments)
        .GroupBy(deployment => deployment.Name).ToDictionary(group => group.Key, group => group.Sum(deployment => deployment.Replicas));

    public static IEnumerable<string> Leftovers(this SimulatedFleet fleet) =>
        fleet.Clusters.SelectMany(cluster => cluster.Snapshot().Where(item => item.Kind != "Lease" && !item.Deleting).SelectMany(MarksOn).Select(mark => $"{cluster.Name}: {mark}"))
            .Concat(fleet.Replacements().Select(pod => $"{pod} is an orphan"));

    /// <summary>No dip of Restow's making but evictions within budget, no orphan, no stray mark, and only the named nodes cordoned.</summary>
    public static async Task AssertCleanAsync(this SimulatedFleet fleet, params string[] cordoned)
    {
        await fleet.WhenIdleAsync(TestContext.Current.CancellationToken);
        Assert.DoesNotContain(fleet.Dips, dip => dip.Cause == DipCause.Client);
        Assert.DoesNotContain(fleet.Dips, dip => dip is { Cause: DipCause.Eviction, BrokenBudget: not null });
        Assert.Empty(fleet.Leftovers());
        Assert.Equal(cordoned.Order(), fleet.Cordoned());
    }

    public static IEnumerable<string> MarksOn(KubeObject item) => item.Labels.Keys.Concat(item.Annotations.Keys)
        .Concat(item.Spec.Items("taints").Select(taint => taint.Text("key") ?? ""))
        .Where(key => key.Contains("restow.io/", StringComparison.Ordinal) || key.EndsWith("pod-deletion-cost", StringComparison.Ordinal))
        .Where(key => !MeantToStay.Contains(key) && !key.StartsWith("test.", StringComparison.Ordinal) && !(key == RestowAnnotations.ReleasedBy && item.Unschedulable))
        .Select(key => $"{item} has {key}");
}
