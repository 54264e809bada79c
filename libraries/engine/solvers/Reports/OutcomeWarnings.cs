using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Groups;
using Restow.Rules.Targets;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Reports;

/// <summary>What a person should know about the pods that a plan moves and the nodes that it releases.</summary>
internal static class OutcomeWarnings
{
    private const long SlowGraceSeconds = 600;

    public static IEnumerable<PlanWarning> Of(Solution solution) =>
        solution.Timeline.Movers.GroupBy(pod => pod.Home.Cluster).SelectMany(pods => OfMoves(pods.Key, [.. pods]))
            .Concat(solution.Released.GroupBy(node => node.Cluster).SelectMany(nodes => OfReleases(nodes.Key, nodes)));

    private static IEnumerable<PlanWarning> OfMoves(Cluster cluster, List<Pod> movers)
    {
        if (Workloads(LacksRequests) is { } unsized)
        {
            yield return new(
                "NoRequests",
                $"{unsized} no request for CPU or for memory, so their targets may be fuller than they seem. "
                + "A pod with no memory request counts as what it uses or, without metrics, as 200 MiB.");
        }

        if (Workloads(pod => MayLag(cluster, pod)) is { } balanced)
        {
            yield return new(
                "LoadBalancerLag",
                $"{balanced} a cloud load balancer, which may count a new pod as healthy only after the old one has gone. "
                + "Give them minReadySeconds, or raise --settle, to cover its health checks.");
        }

        if (Workloads(IsSlow) is { } slow)
        {
            var longest = movers.Max(pod => pod.Fact.Shape.GraceSeconds ?? 0);
            yield return new(
                "SlowToStop",
                $"{slow} a grace period of up to {Words.Number(Math.Round(longest / 60.0))} minutes. "
                + "Each node is released only once its pods have stopped.");
        }

        string? Workloads(Func<Pod, bool> isConcerned) =>
            movers.Where(isConcerned).Select(pod => $"{pod.Namespace}/{pod.Workload}").Distinct().ToList() is [_, ..] names
                ? $"In {cluster.Name}, the moving pods of {Wording.Some(names)} have"
                : null;
    }

    private static bool LacksRequests(Pod pod) =>
        pod.Fact.Shape.Requests.GetValueOrDefault(ResourceNames.Cpu) == 0 || pod.Fact.Shape.Requests.GetValueOrDefault(ResourceNames.Memory) == 0;

    private static bool IsSlow(Pod pod) => pod.Fact.Shape.GraceSeconds > SlowGraceSeconds;

    /// <summary>A readiness gate holds a pod back until the load balancer has it.</summary>
    private static bool MayLag(Cluster cluster, Pod pod) =>
        !pod.Fact.Shape.HasReadinessGates && Suitabilities.ServicesOf(cluster, pod.Namespace, pod.Fact.Labels).Any();

    private static IEnumerable<PlanWarning> OfReleases(Cluster cluster, IEnumerable<Node> released)
    {
        var managers = new NodeManagers(cluster);
        return
            from node in released
            group node.Name by managers.WhyUnmanaged(node) into alike
            where alike.Key is not null
            select new PlanWarning(
                "UnmanagedNode",
                $"Nothing will end {Wording.Count(alike.Count(), "released node")} of {cluster.Name} ({Wording.Some(alike)}): {alike.Key}. "
                + "The saving arrives only when you end the machines, by hand or with --release webhook.");
    }
}
