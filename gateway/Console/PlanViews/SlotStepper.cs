using Restow.Contracts.Plans;
using static Restow.Contracts.Facts.Wording;
using static Restow.Gateway.Console.PlanViews.Markup;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>Each slot at its peak, with old and new pods both running. Radio buttons and CSS step through them, so no script is needed.</summary>
internal static class SlotStepper
{
    private const int MostMoves = 40;
    private const int CardHead = 52;
    private const int PodPitch = 23;
    private const int PodHeight = 20;
    private const int CardFoot = 6;
    private const int CardGap = 10;

    /// <summary>Widths are percentages and heights are pixels, so that text keeps its size on any screen.</summary>
    private const int CardWidth = 38;

    /// <summary>With more moves, the lines are a tangle.</summary>
    public static bool CanDraw(DrawnPlan plan) => plan.OfKind(MoveKind.Surge).Count <= MostMoves;

    public static Markup Of(DrawnPlan plan) => plan.OfKind(MoveKind.Surge) is not [_, ..] surges ? None : Parts.Section(
        "Slot by slot",
        "Each new pod starts beside its old one, which goes only when the new one is Ready. "
        + "A move waits for the earlier-slot moves that it needs.",
        $"""<fieldset class="stepper"><legend class="unseen">Slot</legend>{surges.GroupBy(move => move.Slot, (slot, moves) => Step(plan, slot, [.. moves]))}</fieldset>""");

    private static Markup Step(DrawnPlan plan, int slot, List<DrawnMove> moves)
    {
        var sources = moves.GroupBy(move => move.Move.From).OrderByDescending(source => plan[source.Key].HourlyPrice).ToList();
        var drawn = sources.SelectMany(source => source).ToList();
        var emptied = sources.Count(source => plan[source.Key].IsEmptiedIn(slot));
        var outcome = emptied == 0 ? "That empties no node." : $"That empties {Count(emptied, "node")}.";
        var caption = $"Slot {slot} of {plan.Plan.Slots.Count} moves {Count(moves.Count, "pod")}. {outcome}";
        return $"""
            <input type="radio" name="slot" id="slot-{slot}"{(slot == 1 ? " checked" : "")}><label for="slot-{slot}">Slot {slot} <span>{Count(moves.Count, "move")}</span></label>
            <div class="step"><p>{caption}</p><div class="sides" aria-hidden="true"><span>Old pods</span><span>New pods</span></div>{Diagram(plan, slot, drawn, caption)}</div>
            """;
    }

    private static Markup Diagram(DrawnPlan plan, int slot, List<DrawnMove> moves, string caption)
    {
        // Each side is ordered by where its pods' partners lie on the other, so that few lines cross.
        var first = new Column(moves.OrderBy(move => move.Move.From.Cluster, StringComparer.Ordinal).GroupBy(move => move.Move.From));
        var targets = new Column(moves.OrderBy(first.TopOf).GroupBy(move => move.Move.To).OrderBy(target => target.Average(first.TopOf)));
        var sources = new Column(moves.OrderBy(targets.TopOf).GroupBy(move => move.Move.From).OrderBy(source => source.Average(targets.TopOf)));
        var height = Math.Max(sources.Height, targets.Height);
        Markup Link(DrawnMove move)
        {
            var (from, to) = (sources.TopOf(move) + (PodHeight / 2), targets.TopOf(move) + (PodHeight / 2));
            var crosses = move.Move.ChangesCluster;
            return $"""
                <g class="move"><title>{move.Move.Namespace}/{move.Move.Pod}: {plan.NameOf(move.Move.From)} to {plan.NameOf(move.Move.To)}</title>
                <svg width="100%" height="{height}" viewBox="0 0 100 {height}" preserveAspectRatio="none"><path class="{(crosses ? "link crosses" : "link")}" d="M{CardWidth - 1} {from}C50 {from} 50 {to} {101 - CardWidth} {to}"/></svg>
                {Pod("old", 0, sources.TopOf(move), move.Move, move.Old)}{Pod("new", 100 - CardWidth, targets.TopOf(move), move.Move, move.New)}</g>
                """;
        }

        return $"""
            <svg class="slot" width="100%" height="{height}" role="img" aria-label="{caption}">
            {sources.Cards.Select(card => Node(plan[card.Node], slot, 0, card))}{targets.Cards.Select(card => Node(plan[card.Node], slot, 100 - CardWidth, card))}{moves.Select(Link)}
            </svg>
            <p class="note">A dashed line is a move to another cluster. The bars show each node at the slot's peak.</p>
            """;
    }

    private static Markup Node(DrawnNode node, int slot, int left, Card card)
    {
        var load = node.During(slot);
        var note = node.IsEmptiedIn(slot) ? "then empty" : $"{Parts.Percent(load.Fullness)} full";
        return $"""
            <rect class="node" x="{left + 0.1}%" y="{card.Top}" width="{CardWidth - 0.2}%" height="{card.Height}" rx="6"/>
            <svg x="{left + 1}%" y="{card.Top + 6}" width="{CardWidth - 2}%" height="{CardHead - 6}"><title>{node.Ref.Cluster}/{node.Ref.Node}: {Parts.Describe(load)}</title>
            <text y="14"><tspan class="name">{node.Ref.Node}</tspan><tspan class="aside" dx="8">{node.Ref.Cluster}, {note}</tspan></text><svg y="23">{Parts.Bars(load)}</svg></svg>
            """;
    }

    private static Markup Pod(string age, int left, int top, Move move, Amount size) => $"""
        <svg class="pod {age}" x="{left + 1}%" y="{top}" width="{CardWidth - 2}%" height="{PodHeight}">
        <rect width="100%" height="100%" rx="3"/><rect class="{(age == "old" ? "leaves" : "arrives")}" width="7" height="100%"/>
        <text x="13" y="14">{move.Workload}<tspan class="aside" dx="8">{move.Namespace}, {size.Cpu / 1000.0} CPU, {size.Memory / (double)(1 << 30)} GiB</tspan></text></svg>
        """;

    private sealed record Card(NodeRef Node, int Top, int Height);

    /// <summary>Nodes from top to bottom, each with a row for every pod that it gives or takes.</summary>
    private sealed class Column
    {
        private readonly Dictionary<DrawnMove, int> _tops = [];

        public Column(IEnumerable<IGrouping<NodeRef, DrawnMove>> nodes)
        {
            var top = 1;
            foreach (var node in nodes)
            {
                foreach (var (row, move) in node.Index())
                {
                    _tops[move] = top + CardHead + (row * PodPitch);
                }

                Cards.Add(new Card(node.Key, top, CardHead + (node.Count() * PodPitch) + CardFoot));
                top += Cards[^1].Height + CardGap;
            }

            Height = top - CardGap + 1;
        }

        public List<Card> Cards { get; } = [];

        public int Height { get; }

        public int TopOf(DrawnMove move) => _tops[move];
    }
}
