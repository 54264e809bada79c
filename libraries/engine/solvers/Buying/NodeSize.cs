using System.Numerics;
using Restow.Contracts.Facts;
using Restow.Contracts.Plans;
using Restow.Rules.Fleets;
using Restow.Rules.Preferences;
using Restow.Solvers.Bounds;
using Restow.Solvers.Objectives;
using Restow.Solvers.Problems;

namespace Restow.Solvers.Buying;

/// <summary>
/// Chooses how large the nodes to buy may be. The largest are the cheapest by the core, since each pays for its DaemonSets
/// only once. But replicas that keep apart need many nodes, and a spare node costs as much as the largest.
/// </summary>
internal sealed class NodeSize(Problem market, Cover cover)
{
    /// <summary>Of sizes that cost this much the same, the smaller is taken: it is easier to fill, and less is lost with it.</summary>
    private const double Indifference = 0.005;

    /// <summary>Sizes that differ by less than a factor of two count as one.</summary>
    public static int ClassOf(Node node) => BitOperations.Log2((ulong)Math.Max(1, node.Allocatable[ResourceTable.Cpu]));

    /// <param name="classes">To choose from.</param>
    /// <returns>The largest class to buy, and the linear program with no larger one.</returns>
    public (int Largest, CoverRelaxation Relaxation) Best(IEnumerable<int> classes)
    {
        var choices = (
            from largest in classes.Order()
            let relaxation = new CoverRelaxation(market, cover, node => ClassOf(node) > largest)
            let cost = relaxation.Bound(market.Alpha) + market.Fleet.Clusters.Sum(cluster => CostOfFewNodes(cluster, relaxation))
            select (Largest: largest, Relaxation: relaxation, Cost: cost)).ToList();
        var least = choices.Min(choice => choice.Cost);
        var chosen = choices.First(choice => choice.Cost <= least * (1 + Indifference));
        return (chosen.Largest, chosen.Relaxation);
    }

    /// <summary>The pairs that share a node when so many pods are dealt out evenly.</summary>
    private static double Pairs(int pods, int nodes)
    {
        var (each, fuller) = Math.DivRem(pods, nodes);
        return (nodes * each * (each - 1.0) / 2) + (fuller * each);
    }

    private double CostOfFewNodes(Cluster cluster, CoverRelaxation relaxation)
    {
        double AmountOf(Node node) => market.IsHeld(node) ? 1 : relaxation.AmountOf(node, market.Alpha);
        var nodes = Math.Max(1, (int)Math.Round(cluster.Nodes.Sum(AmountOf)));
        var largest = cluster.Nodes.Where(node => AmountOf(node) >= 0.5).Select(market.PriceOf).DefaultIfEmpty().Max();

        // Where the rule binds, each node that it lacks has to be added.
        var binding = cluster.Copies.Where(copy => copy is { IsReplacement: false, Pod.HoldsNode: true } && MustKeepApart(copy.Shape))
            .CountBy(copy => (copy.Pod.Namespace, copy.Pod.Workload))
            .Select(workload => workload.Value)
            .DefaultIfEmpty()
            .Max();
        var meanPrice = cluster.Nodes.Where(node => !node.IsForSale).Select(market.PriceOf).DefaultIfEmpty().Average();
        var broken =
            from preference in market.Preferences.Preferences.OfType<PodPreference>()
            where preference.IsApart && preference.Topology == cluster.TopologyOf(WellKnownLabels.Hostname)
            let pairs = Pairs(preference.Parties.Count(party => !party.Copy.IsReplacement && party.HasTerm), nodes)
            select PreferenceTerm.WeightOf(preference) * Math.Max(0, pairs - preference.Today);
        return (market.Preferences.Unit * broken.Sum())
            + (meanPrice * Math.Max(0, binding - nodes))
            + (market.Book.Options.Spare == SpareRoom.Node ? largest : 0);
    }

    private bool MustKeepApart(PodShape shape)
    {
        var kept = market.Book.Options.Preferences == PreferenceMode.Keep ? shape.Preferences?.AntiAffinity ?? [] : [];
        return shape.HostPorts.Count > 0 || shape.AntiAffinity.Concat(kept).Any(term => term.TopologyKey == WellKnownLabels.Hostname);
    }
}
