using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Targets;

namespace Restow.Rules.Preferences;

/// <summary>One pod likes some nodes better than others. It is broken on any that is not among the best.</summary>
internal sealed class NodePreference : Preference
{
    private readonly Ranking _ranking;

    private NodePreference(Pod pod, Ranking ranking)
        : base([pod]) => (Carrier, _ranking) = (pod, ranking);

    public override Pod Carrier { get; }

    public override string Wish => _ranking.Wish;

    public override bool IsDeclared => _ranking.IsDeclared;

    public static IEnumerable<Preference> Of(Fleet fleet)
    {
        var hasSoftTaints = fleet.Nodes.Exists(node => node.Taints.Any(IsSoft));
        var hasGpus = fleet.Nodes.Exists(HasGpu);
        Dictionary<PodShape, Ranking[]> known = new(ReferenceEqualityComparer.Instance);
        Dictionary<string, Ranking?> alike = [];
        foreach (var pod in fleet.Pods.Where(pod => pod.HoldsNode))
        {
            var shape = pod.Fact.Shape;
            if (!known.TryGetValue(shape, out var rankings))
            {
                rankings = [.. new[] { ByAffinity(shape), ByTaints(shape), ByGpu(shape) }.OfType<Ranking>()];
                known[shape] = rankings;
            }

            foreach (var ranking in rankings)
            {
                yield return new NodePreference(pod, ranking);
            }
        }

        Ranking? ByAffinity(PodShape shape) => shape.Preferences?.NodeAffinity is not [_, ..] terms ? null : Rank(
            $"affinity {string.Join(' ', terms.Select(each => $"{each.Weight}:{new[] { each.Term }.Signature()}"))}",
            "the nodes that its node affinity names",
            node => terms.Sum(each => new[] { each.Term }.Admit(node.Fact) ? Math.Min(each.Weight, 100) : 0));

        Ranking? ByTaints(PodShape shape) => !hasSoftTaints ? null : Rank(
            $"taints {string.Join(' ', shape.Tolerations)}",
            "nodes without a PreferNoSchedule taint",
            node => -node.Taints.Count(taint => IsSoft(taint) && !shape.Tolerations.Any(toleration => NodeFilter.Covers(toleration, taint))));

        Ranking? ByGpu(PodShape shape) =>
            hasGpus && !shape.Requests.Keys.Any(IsGpu) ? Rank("gpu", "nodes without a GPU", node => HasGpu(node) ? -1 : 0, isDeclared: false) : null;

        Ranking? Rank(string signature, string wish, Func<Node, int> scoreOf, bool isDeclared = true)
        {
            if (!alike.TryGetValue(signature, out var ranking))
            {
                var scores = fleet.Nodes.ConvertAll(node => scoreOf(node));
                var best = scores.Max();
                ranking = scores.TrueForAll(score => score == best) ? null : new Ranking([.. scores], best, wish, isDeclared);
                alike[signature] = ranking;
            }

            return ranking;
        }
    }

    /// <summary>A node that is not the best counts once, and once more if it is also worse than such a present one.</summary>
    public int ViolationsOn(int node)
    {
        var (score, present) = (_ranking.Scores[node], _ranking.Scores[Carrier.Home.Index]);
        return score == _ranking.Best ? 0 : score < present && present < _ranking.Best ? 2 : 1;
    }

    public override int Violations(Timeline timeline) => ViolationsOn(timeline.TargetOf(Carrier.Index));

    private static bool IsSoft(Taint taint) => taint.Effect == "PreferNoSchedule";

    private static bool HasGpu(Node node) => node.Fact.Allocatable.Any(room => room.Value > 0 && IsGpu(room.Key));

    private static bool IsGpu(string resource) =>
        resource.Contains("gpu", StringComparison.Ordinal)
        || resource.StartsWith("nvidia.com/", StringComparison.Ordinal)
        || resource is "google.com/tpu" or "aws.amazon.com/neuron" or "aws.amazon.com/neuroncore";

    /// <param name="Scores">By node index; higher is better.</param>
    private sealed record Ranking(int[] Scores, int Best, string Wish, bool IsDeclared);
}
