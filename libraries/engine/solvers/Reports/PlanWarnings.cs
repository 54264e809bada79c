using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;
using Restow.Rules.Relations;

namespace Restow.Solvers.Reports;

/// <summary>What a person should know before trusting a plan, beyond the doubts that came with its input.</summary>
internal static class PlanWarnings
{
    private const int MostOfOneKind = 20;

    public static IEnumerable<PlanWarning> Of(RuleBook book) =>
        Annotations(book).Concat(Lingering(book.Fleet)).Concat(Waiting(book.Fleet)).Concat(Latencies(book)).Concat(Unread(book.Fleet))
            .Distinct()
            .GroupBy(warning => warning.Code)
            .SelectMany(kind => kind.Count() <= MostOfOneKind ? kind : kind.Take(MostOfOneKind).Append(new(kind.Key, $"{kind.Count() - MostOfOneKind} more are like these.")));

    private static IEnumerable<PlanWarning> Annotations(RuleBook book)
    {
        foreach (var pod in book.Fleet.Pods)
        {
            if (AnnotationProblems.Of(pod, book.Workloads) is { } problem)
            {
                yield return new(problem.Code, $"{pod.Namespace}/{pod.Workload} in {pod.Home.Cluster.Name} {problem.Message}; its pods stay where they are.");
            }
        }

        foreach (var cluster in book.Fleet.Clusters)
        {
            foreach (var fact in cluster.Facts.Facts.Where(fact => fact is NodeFact or NamespaceFact).OrderBy(fact => fact.Name, StringComparer.Ordinal))
            {
                if (AnnotationProblems.Of(fact) is { } problem)
                {
                    yield return new(problem.Code, $"{fact.Key.Kind} {fact.Name} in {cluster.Name} {problem.Message}; it counts as pinned.");
                }
            }
        }
    }

    private static IEnumerable<PlanWarning> Lingering(Fleet fleet) =>
        from node in fleet.Nodes
        where node.IsGivenUp
        select new PlanWarning(
            "LingeringNode",
            $"{node} in {node.Cluster.Name} was released by an earlier plan and is still there; its price is left out. Remove it, or uncordon it and remove its {RestowAnnotations.ReleasedBy} annotation.");

    private static IEnumerable<PlanWarning> Waiting(Fleet fleet) =>
        from cluster in fleet.Clusters
        let waiting = cluster.Facts.Facts.OfType<PodFact>()
            .Where(pod => pod is { NodeName: null, Deleting: false } && !pod.IsFinished())
            .Except(cluster.Copies.Select(copy => copy.Pod.Fact).Where(pod => pod.NodeName is null))
        let names = waiting.Select(pod => $"{pod.Namespace}/{pod.Name}").Order(StringComparer.Ordinal).ToList()
        where names.Count > 0
        select new PlanWarning("UnscheduledPods", $"{cluster.Name} has {Wording.Count(names.Count, "pod")} waiting for a node ({Wording.Some(names)}); the plan sets no room aside for that.");

    private static IEnumerable<PlanWarning> Unread(Fleet fleet) =>
        fleet.Clusters.Select(cluster => UnreadKindFact.WarningFor(cluster.Facts)).OfType<PlanWarning>();

    private static IEnumerable<PlanWarning> Latencies(RuleBook book)
    {
        var regions = book.Fleet.Regions;
        foreach (var rule in book.Rules.OfType<LatencyRule>())
        {
            var pairs = rule.Callers.Select(pod => pod.Home.Region).Distinct().SelectMany(_ => rule.Peers.Select(pod => pod.Home.Region).Distinct(), (from, to) => (from, to));
            if (!pairs.Any(pair => rule.IsMet(pair.from, pair.to)))
            {
                var (caller, peer) = (rule.Callers[0], rule.Peers[0]);
                yield return new("UnmetLatencyBound", $"{caller.Namespace}/{caller.Workload} is not known to be within {Words.Number(rule.Milliseconds)} ms of {peer.Workload} today, so the plan does not keep it so.");
            }
        }

        var all = Enumerable.Range(0, regions.Names.Length);
        var unknown = all.SelectMany(all.Take, (to, from) => (from, to)).Where(pair => double.IsInfinity(regions.Milliseconds(pair.from, pair.to)));
        foreach (var (from, to) in book.Rules.OfType<LatencyRule>().Any() ? unknown.Take(1) : [])
        {
            yield return new("UnknownLatency", $"the latency between some regions, such as {regions.Names[from]} and {regions.Names[to]}, is not known, so it meets no bound; give it with --latency.");
        }
    }
}
