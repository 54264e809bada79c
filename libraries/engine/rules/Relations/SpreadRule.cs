using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Matching;
using Restow.Rules.Targets;

namespace Restow.Rules.Relations;

/// <summary>A <c>DoNotSchedule</c> constraint, counted over today's domains: the skew is within <c>maxSkew</c> or does not grow.</summary>
internal sealed class SpreadRule : GroupRule
{
    private const int MostDomainsOnStack = 1024;

    private readonly SpreadConstraint _constraint;

    private SpreadRule(SpreadConstraint constraint, Topology topology, PodCopy[] carriers, PodCopy[] counted)
        : base(carriers.Concat(counted).Select(copy => copy.Pod))
    {
        _constraint = constraint;
        Topology = topology;
        Carriers = carriers;
        Counted = counted;
    }

    /// <summary>Only the nodes that the constraint's policies include are in a domain.</summary>
    public Topology Topology { get; }

    /// <summary>The rule applies while one of these is in the cluster.</summary>
    public PodCopy[] Carriers { get; }

    public PodCopy[] Counted { get; }

    public int MaxSkew => _constraint.MaxSkew;

    /// <summary>With fewer domains than <c>minDomains</c>, the emptiest counts as zero.</summary>
    public bool LacksDomains => Topology.Count < (_constraint.MinDomains ?? 1);

    public string TopologyKey => _constraint.TopologyKey;

    public static IEnumerable<Rule> Of(Cluster cluster, LabelIndex index) => Of(cluster, index, shape => shape.Spread);

    public static IEnumerable<SpreadRule> Of(Cluster cluster, LabelIndex index, Func<PodShape, IReadOnlyList<SpreadConstraint>> constraintsOf)
    {
        Dictionary<string, Topology> topologies = [];
        var groups =
            from copy in cluster.Copies
            from constraint in constraintsOf(copy.Shape)
            let selector = constraint.Selector.Narrowed(constraint.MatchLabelKeys, "In", copy.Labels)
            let domains = DomainSignature(copy.Shape, constraint, constraintsOf(copy.Shape))
            group (copy, constraint, selector) by (copy.Pod.Namespace, Domains: domains, constraint.MaxSkew, constraint.MinDomains, Selector: selector.Signature());
        foreach (var alike in groups)
        {
            var (first, constraint, selector) = alike.First();
            if (!topologies.TryGetValue(alike.Key.Domains, out var topology))
            {
                topologies[alike.Key.Domains] = topology = new Topology(
                    cluster.Nodes,
                    node => Includes(first.Shape, constraint, constraintsOf(first.Shape), node) ? node.Labels[constraint.TopologyKey] : null);
            }

            // Here, unlike elsewhere in Kubernetes, an empty selector counts no pod.
            var candidates = selector is { Requirements.Count: > 0 } ? index.Candidates(selector) : [];
            var counted = candidates.Where(copy => copy.Pod.Namespace == alike.Key.Namespace && !copy.Pod.Fact.Deleting && selector.Selects(copy.Labels) != false);
            yield return new SpreadRule(constraint, topology, [.. alike.Select(carrier => carrier.copy).Distinct()], [.. counted]);
        }
    }

    /// <summary>A pod from another cluster has no claim on the skew that it finds.</summary>
    public static bool IsNewcomer(PodCopy carrier) => carrier.Cluster != carrier.Pod.Home.Cluster;

    /// <param name="of">The domain to compare with the emptiest; by default the fullest.</param>
    public int SkewAfter(Timeline timeline, int slot, int of = Topology.None)
    {
        Span<int> counts = Topology.Count <= MostDomainsOnStack ? stackalloc int[Topology.Count] : new int[Topology.Count];
        var (most, filled) = (0, 0);
        foreach (var copy in Counted)
        {
            if (Topology[timeline.PlaceAfter(copy, slot)] is var domain and not Topology.None)
            {
                filled += counts[domain] == 0 ? 1 : 0;
                most = Math.Max(most, ++counts[domain]);
            }
        }

        var least = LacksDomains || filled < counts.Length ? 0 : most;
        for (var domain = 0; domain < counts.Length && least > 0; domain++)
        {
            least = Math.Min(least, counts[domain]);
        }

        return (of == Topology.None ? most : counts[of]) - least;
    }

    public override bool Ties(Shift move, IReadOnlyDictionary<Pod, Shift> pending) => Topology[move.From.Index] != Topology[move.To.Index];

    public override Fault Explain(Timeline timeline, Breach breach) => new("Spread", breach.Other is null
        ? $"{Carriers[0].Pod.Namespace}/{Carriers[0].Pod.Workload} would be spread over {_constraint.TopologyKey} with a skew of {SkewAfter(timeline, breach.Slot)}, above its maxSkew of {MaxSkew}"
        : $"{breach.Pod} spreads over {_constraint.TopologyKey}, and {timeline.TargetOf(breach.Pod)} lacks a label that it spreads over");

    protected override Breach? CheckSlot(Timeline timeline, int slot, Pod mover)
    {
        var (applies, hasNewcomer) = (false, false);
        foreach (var carrier in Carriers)
        {
            var place = timeline.PlaceAfter(carrier, slot);
            applies |= place != Timeline.Nowhere;
            if (place != Timeline.Nowhere && timeline.SlotOf(carrier.Pod) == slot)
            {
                hasNewcomer |= IsNewcomer(carrier);
                if (Topology[place] == Topology.None)
                {
                    return new Breach(slot, carrier.Pod, carrier.Pod);
                }

                // The scheduler leaves a successor waiting even if its domain would be no fuller than its pod's was.
                if (carrier.Pod.Restarts && SkewAfter(timeline, slot, of: Topology[place]) > MaxSkew)
                {
                    return new Breach(slot, carrier.Pod);
                }
            }
        }

        var skew = applies ? SkewAfter(timeline, slot) : 0;
        var isTooUneven = skew > MaxSkew && (hasNewcomer || (skew > SkewAfter(timeline, slot - 1) && skew > SkewBeforeRun(timeline.Fleet)));
        return isTooUneven ? new Breach(slot, mover) : null;
    }

    /// <summary>Zero outside a run.</summary>
    private int SkewBeforeRun(Fleet fleet)
    {
        if (fleet.Origins is not { } origins)
        {
            return 0;
        }

        var counts = Counted.Where(copy => !copy.IsReplacement)
            .CountBy(copy => Topology[origins.GetValueOrDefault(copy.Pod, copy.Pod.Home).Index])
            .Where(domain => domain.Key != Topology.None)
            .Select(domain => domain.Value)
            .ToList();
        return counts.Count == 0 ? 0 : counts.Max() - (LacksDomains || counts.Count < Topology.Count ? 0 : counts.Min());
    }

    private static bool Includes(PodShape shape, SpreadConstraint constraint, IReadOnlyList<SpreadConstraint> all, Node node) =>
        all.All(each => node.Labels.ContainsKey(each.TopologyKey))
        && (constraint.IgnoresNodeAffinity || NodeFilter.Selects(shape, node))
        && (!constraint.HonorsTaints || node.Taints.All(taint => NodeFilter.Tolerates(shape, taint)));

    private static string DomainSignature(PodShape shape, SpreadConstraint constraint, IReadOnlyList<SpreadConstraint> all) =>
        $"{constraint.TopologyKey} {constraint.IgnoresNodeAffinity} {constraint.HonorsTaints} {string.Join(',', all.Select(each => each.TopologyKey).Distinct())} {NodeFilter.Signature(shape)}";
}
