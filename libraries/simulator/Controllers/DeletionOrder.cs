using System.Globalization;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Controllers;

/// <summary>The order in which a ReplicaSet gives up pods. Deletion cost counts only after node, phase and readiness.</summary>
internal static class DeletionOrder
{
    public const string CostAnnotation = "controller.kubernetes.io/pod-deletion-cost";

    /// <param name="related">The active pods of all of the Deployment's ReplicaSets: those that share a node go sooner.</param>
    public static IEnumerable<KubeObject> Sort(IEnumerable<KubeObject> pods, IEnumerable<KubeObject> related, DateTimeOffset now)
    {
        var crowd = related.CountBy(pod => pod.NodeName ?? "").ToDictionary();
        return pods
            .OrderBy(pod => pod.NodeName is not null)
            .ThenBy(pod => pod.Phase switch { "Running" => 2, "Unknown" => 1, _ => 0 })
            .ThenBy(pod => pod.Ready)
            .ThenBy(pod => int.TryParse(pod.Annotations.GetValueOrDefault(CostAnnotation), CultureInfo.InvariantCulture, out var cost) ? cost : 0)
            .ThenByDescending(pod => crowd.GetValueOrDefault(pod.NodeName ?? ""))
            .ThenBy(pod => pod.Ready ? AgeRank(pod.Condition("Ready").Time("lastTransitionTime"), now) : 0)
            .ThenByDescending(pod => pod.Status.Items("containerStatuses").Select(status => status.Count("restartCount")).DefaultIfEmpty().Max())
            .ThenBy(pod => AgeRank(pod.CreatedAt, now))
            .ThenBy(pod => pod.Uid, StringComparer.Ordinal);
    }

    /// <summary>Ages compare by their power of two, in nanoseconds.</summary>
    private static int AgeRank(DateTimeOffset? since, DateTimeOffset now) => since < now ? (int)Math.Log2((now - since.Value).TotalNanoseconds) : -1;
}
