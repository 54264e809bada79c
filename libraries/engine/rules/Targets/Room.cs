using Restow.Rules.Fleets;

namespace Restow.Rules.Targets;

/// <summary>A node is short of a resource that a pod arriving in this slot asks for.</summary>
internal sealed record Shortage(Node Node, int Slot, int Resource, long Needed, long Limit);

internal static class Room
{
    /// <summary>How much of a resource may be requested on a node that takes a pod.</summary>
    public static long Limit(Node node, int resource, double headroom) =>
        resource is ResourceTable.Cpu or ResourceTable.Memory && headroom > 0
            ? (long)(node.Allocatable[resource] * (100 - (decimal)headroom) / 100)
            : node.Allocatable[resource];

    /// <summary>The first slot in which the node cannot hold its old pods and its new ones side by side.</summary>
    public static Shortage? FirstShortage(Timeline timeline, Node node, IEnumerable<Pod> arrivals, double headroom)
    {
        var replacements = arrivals.Select(pod => pod.ReplacementIn(node.Cluster)!).ToList();
        var copies = node.Pods.Select(pod => pod.Running).Concat(replacements).ToList();
        foreach (var slot in replacements.GroupBy(copy => timeline.SlotOf(copy.Pod)).OrderBy(slot => slot.Key))
        {
            var present = copies.FindAll(copy => timeline.PlaceDuring(copy, slot.Key) == node.Index);
            for (var resource = 0; resource < node.Allocatable.Length; resource++)
            {
                var needed = Total(present, resource);
                var limit = Limit(node, resource, headroom);
                if (needed > limit && slot.Any(copy => copy.Size[resource] > 0))
                {
                    return new Shortage(node, slot.Key, resource, needed, limit);
                }
            }
        }

        return null;
    }

    /// <summary>Saturates, since a manifest may ask for any amount.</summary>
    public static long Total(IEnumerable<PodCopy> copies, int resource) =>
        long.CreateSaturating(copies.Aggregate(Int128.Zero, (sum, copy) => sum + copy.Size[resource]));

    public static Fault Explain(Shortage shortage, Fleet fleet)
    {
        var resource = fleet.Resources.Names[shortage.Resource];
        var hasHeadroom = shortage.Needed <= shortage.Node.Allocatable[shortage.Resource];
        return new(
            hasHeadroom ? "Headroom" : "NoRoom",
            $"{shortage.Node} would need {Words.AmountOf(resource, shortage.Needed)} and has {Words.Amount(resource, shortage.Limit)}{(hasHeadroom ? " outside its headroom" : "")}");
    }
}
