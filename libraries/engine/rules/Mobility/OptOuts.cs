using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Owners;

namespace Restow.Rules.Mobility;

/// <summary>Restow's own opt-out and those of other tools. A value that cannot be read counts as opting out.</summary>
internal static class OptOuts
{
    public const string DoNotDisrupt = "karpenter.sh/do-not-disrupt";
    public const string ScaleDownDisabled = "cluster-autoscaler.kubernetes.io/scale-down-disabled";
    public const string SafeToEvict = "cluster-autoscaler.kubernetes.io/safe-to-evict";

    // Before Karpenter 0.32, these two stood for do-not-disrupt on pods and on nodes.
    private const string DoNotEvict = "karpenter.sh/do-not-evict";
    private const string DoNotConsolidate = "karpenter.sh/do-not-consolidate";
    private const string PreferNoEviction = "descheduler.alpha.kubernetes.io/prefer-no-eviction";
    private const string RemovalDisabled = "autoscaling.cast.ai/removal-disabled";

    /// <summary>The mark by which the node opts out, or null.</summary>
    public static string? Of(NodeFact node) =>
        Flag(node.Annotations, RestowAnnotations.Pinned)
        ?? UnlessShield(node, DoNotDisrupt)
        ?? UnlessShield(node, ScaleDownDisabled)
        ?? Flag(node.Annotations, DoNotConsolidate)
        ?? Removal(node);

    /// <summary>The mark by which the pod, its workload or its namespace opts out, and where it is; or null.</summary>
    public static string? Of(Pod pod, DateTimeOffset now) =>
        OnWorkload(pod.Fact, pod.Fact.StartedAt, now)
        ?? (pod.Controller is { } controller && OnWorkload(controller, pod.Fact.StartedAt, now) is { } mark ? $"{mark} on {controller.Key.Kind} {controller.Name}" : null)
        ?? OnNamespace(pod.Home.Cluster, pod.Namespace);

    public static Fault? PinOf(Pod pod, DateTimeOffset now) => Of(pod, now) is { } mark ? new("OptOut", $"opts out with {mark}") : null;

    /// <summary>The mark by which a Deployment refuses pods from other clusters, or null.</summary>
    public static string? Of(Deployment deployment, PodTemplate template, DateTimeOffset now) =>
        OnWorkload(deployment.Fact, DateTimeOffset.MinValue, now)
        ?? OnWorkload(deployment.Fact with { Labels = template.Labels, Annotations = template.Annotations }, DateTimeOffset.MinValue, now)
        ?? OnNamespace(deployment.Cluster, deployment.Fact.Namespace);

    /// <summary>As in Karpenter, a DaemonSet's pod or a static pod can keep its node by a mark of its own.</summary>
    public static string? OfNodeAgent(PodFact pod, DateTimeOffset now) => Flag(pod.Annotations, RestowAnnotations.Pinned) ?? Disruption(pod, pod.StartedAt, now);

    // A running plan sets these on its targets, and does not mean them for Restow.
    private static string? UnlessShield(NodeFact node, string key) =>
        PlanMarks.ShieldEntries(node.Annotations.GetValueOrDefault(PlanMarks.Shield)).Any(entry => entry.Key == key)
            ? null
            : Flag(node.Annotations, key);

    private static string? OnNamespace(Cluster cluster, string name) =>
        cluster.FindNamespace(name) is { } fact && Flag(fact.Annotations, RestowAnnotations.Pinned) is { } mark ? $"{mark} on Namespace {name}" : null;

    private static string? OnWorkload(Fact fact, DateTimeOffset? started, DateTimeOffset now) =>
        Flag(fact.Annotations, RestowAnnotations.Pinned)
        ?? Disruption(fact, started, now)
        ?? (fact.Annotations.TryGetValue(SafeToEvict, out var safe) && safe != "true" ? $"{SafeToEvict}={safe}" : null)
        ?? (fact.Annotations.ContainsKey(PreferNoEviction) ? PreferNoEviction : null)
        ?? Removal(fact);

    private static string? Removal(Fact fact) => Flag(fact.Annotations, RemovalDisabled) ?? Flag(fact.Labels, RemovalDisabled);

    private static string? Flag(IReadOnlyDictionary<string, string> marks, string key) =>
        marks.TryGetValue(key, out var value) && value != "false" ? $"{key}={value}" : null;

    private static string? Disruption(Fact fact, DateTimeOffset? started, DateTimeOffset now) =>
        Flag(fact.Annotations, DoNotDisrupt) is { } mark && !(now - started >= Durations.ParseAsGo(fact.Annotations[DoNotDisrupt]))
            ? mark
            : Flag(fact.Annotations, DoNotEvict);
}
