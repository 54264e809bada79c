using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Targets;

namespace Restow.Rules.Groups;

/// <summary>Of these nodes a plan may release only so many, or their group would fall below its minimum. No node is in two.</summary>
/// <param name="Cause">Words that follow the name of a node that stays for it.</param>
internal sealed record ReleaseLimit(Node[] Nodes, int Most, Fault Cause)
{
    public static IEnumerable<ReleaseLimit> In(Cluster cluster)
    {
        var groups = new NodeGroups(cluster);
        return
            from node in cluster.Nodes
            where !node.IsForSale && TargetState.WhyEnding(node.Fact) is null
            let pool = SystemPoolOf(node)
            let known = groups.Of(node)
            where known?.MinSize > 0 || pool is not null
            group (Node: node, Known: known, Pool: pool) by pool ?? known!.Name into members
            select Of([.. members.Select(member => member.Node)], members.First().Known, members.First().Pool);
    }

    public Fault HoldOn(Node node) => Cause with { Message = $"{node} {Cause.Message}" };

    private static string? SystemPoolOf(Node node) =>
        node.Labels.GetValueOrDefault("kubernetes.azure.com/mode") == "system"
            ? node.Labels.GetValueOrDefault("kubernetes.azure.com/agentpool") ?? node.Labels.GetValueOrDefault("agentpool", "system")
            : null;

    private static ReleaseLimit Of(Node[] members, NodeGroupSize? group, string? systemPool)
    {
        // Those that were released before, or only wait for Jobs, still count in the group's size, though they are as good as gone.
        var staying = Array.FindAll(members, node =>
            !node.Fact.Annotations.ContainsKey(RestowAnnotations.ReleasedBy) && !node.Fact.Annotations.ContainsKey(PlanMarks.AwaitedBy));
        var size = Math.Min(staying.Length, (group?.Size ?? members.Length) - (members.Length - staying.Length));
        var (least, cause) = group is { MinSize: > 0 }
            ? (group.MinSize, new Fault("GroupMinimum", $"is needed for the minimum of {Wording.Count(group.MinSize, "node")} of its group, {group.Name}"))
            : (1, new Fault("SystemPool", $"is the last node of the AKS system pool {systemPool}"));
        return new(staying, Math.Max(0, size - least), cause);
    }
}
