using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;
using static Restow.Gateway.Console.PlanViews.Markup;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>A large plan's moves, under the node that they leave. Each node opens without a script.</summary>
internal static class NodeByNode
{
    private const int NodesShown = 12;

    public static Markup Of(DrawnPlan plan)
    {
        var sources = plan.Nodes.Where(node => node.Leaving.Count > 0)
            .OrderByDescending(node => node.Released)
            .ThenByDescending(node => node.HourlyPrice)
            .ToList();
        return Parts.Section(
            "Node by node",
            "Each new pod starts beside its old one, which goes only when the new one is Ready. Open a node to see where its pods go.",
            Parts.Folded(sources, nodes => Html($"{nodes.Select(node => Source(plan, node))}"), "node", NodesShown));
    }

    private static Markup Source(DrawnPlan plan, DrawnNode node)
    {
        var targets = node.Leaving.GroupBy(move => move.Move.To).OrderByDescending(target => target.Count()).ToList();
        var (first, last) = (node.Leaving[0].Slot, node.Leaving[^1].Slot);
        var slots = first == last ? $"slot {first}" : $"slots {first} to {last}";
        var outcome = node.Released ? $"Released, {Monthly(node.HourlyPrice)} a month" : "Stays, and makes room";
        return $"""
            <details class="source"><summary><strong>{plan.NameOf(node.Ref)}</strong>
            <span>{Count(node.Leaving.Count, "pod")} to {Count(targets.Count, "node")}, in {slots}</span><span>{outcome}</span></summary>
            <dl class="facts">{targets.Select(target => Target(plan, target))}</dl></details>
            """;
    }

    private static Markup Target(DrawnPlan plan, IGrouping<NodeRef, DrawnMove> target)
    {
        var pods = target.Select(drawn => drawn.Move)
            .Select(move => Html($"""<span class="tag">{move.Namespace}/{move.Pod}{(move.Kind == MoveKind.Restart ? ", restarts" : "")}</span> """));
        return $"<dt>&rarr; {plan.NameOf(target.Key)}, then {Parts.Percent(plan[target.Key].After.Fullness)} full</dt><dd>{pods}</dd>";
    }
}
