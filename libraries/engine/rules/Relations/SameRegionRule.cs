using Restow.Contracts.Facts;
using Restow.Rules.Fleets;

namespace Restow.Rules.Relations;

/// <summary>
/// A cluster of which nothing is known may have a latency bound to any pod. Only a move inside a region is sure to keep it.
/// </summary>
internal sealed class SameRegionRule(Pod mover, IReadOnlyList<string> unknownClusters) : Rule([mover])
{
    public static IEnumerable<Rule> Of(Fleet fleet, IReadOnlyList<string> unknownClusters) =>
        unknownClusters.Count == 0 || fleet.Regions.Names.Length < 2
            ? []
            : fleet.Pods.Select(pod => new SameRegionRule(pod, unknownClusters));

    public override Breach? Check(Timeline timeline, Pod pod, int firstSlot = 1) =>
        timeline.Moves(mover) && (IsElsewhere(timeline.TargetOf(mover)) || MayLandElsewhere())
            ? new Breach(timeline.SlotOf(mover), mover)
            : null;

    public override Fault Explain(Timeline timeline, Breach breach) => new(
        "SilentCluster",
        $"{mover} must stay in {timeline.Fleet.Regions.Names[mover.Home.Region]} "
        + $"while the latency bounds of {Wording.Some(unknownClusters)} are not known");

    private bool IsElsewhere(Node node) => node.Region != mover.Home.Region;

    // The scheduler places a restart's successor, whatever the plan's target is.
    private bool MayLandElsewhere() =>
        mover.Restarts && mover.Home.Cluster.Nodes.Exists(node => IsElsewhere(node) && mover.Replacements[0].Filter!.MayBeChosen(node));
}
