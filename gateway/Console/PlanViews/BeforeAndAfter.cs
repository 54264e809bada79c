using static Restow.Contracts.Facts.Figures;
using static Restow.Contracts.Facts.Wording;
using static Restow.Gateway.Console.PlanViews.Markup;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>Every node as it is and as it will be: a row each in a small fleet, a tile each in a large one.</summary>
internal static class BeforeAndAfter
{
    private const int MostRows = 48;
    private const int Cell = 10;
    private const int Tile = 8;

    public static Markup Of(DrawnPlan plan)
    {
        var clusters = plan.Nodes.GroupBy(node => node.Ref.Cluster, (_, nodes) => nodes.ToList()).ToList();
        return plan.Nodes.Count <= MostRows ? Rows(clusters) : Tiles(clusters, across: Math.Clamp((int)Math.Sqrt(2 * plan.Nodes.Count), 24, 90));
    }

    private static Markup Rows(List<List<DrawnNode>> clusters) => Parts.Section("Before and after", "Requests on each node: CPU above, memory below.", $"""
        {Parts.Legend(("stays", "Pods that stay"), ("leaves", "Pods that leave"), ("arrives", "New pods"), ("free", "Free room"))}
        <table class="nodes">
        <thead><tr><th>Node</th><th class="number">A month</th><th>Before</th><th>After</th></tr></thead>
        {clusters.Select(nodes => Html($"""
            <tbody><tr class="cluster"><th scope="rowgroup">{nodes[0].Ref.Cluster}</th><td class="number"></td><td>{Total(Today(nodes))}</td><td>{Total(Kept(nodes))}</td></tr>{nodes.Select(Row)}</tbody>
            """))}
        </table>
        """);

    private static Markup Row(DrawnNode node)
    {
        var after = node.Released ? Html($"""<span class="released">Released<span>, saves {Monthly(node.HourlyPrice)}</span></span>""") : Gauge(node.After);
        var before = node.Purchase is { } bought
            ? Html($"""<span class="bought">Bought<span>, {bought.InstanceType}</span></span>""")
            : Gauge(node.Before);
        return $"""<tr><th scope="row">{node.Ref.Node}</th><td class="number">{Monthly(node.HourlyPrice)}</td><td>{before}</td><td>{after}</td></tr>""";
    }

    private static Markup Gauge(Load load) =>
        $"""<span class="gauge"><svg role="img"><title>{Parts.Describe(load)}</title>{Parts.Bars(load)}</svg><span>{Parts.Percent(load.Fullness)}</span></span>""";

    private static Markup Tiles(List<List<DrawnNode>> clusters, int across) => Parts.Section("Before and after", "A tile is a node, filled as far as its CPU or its memory is requested.", $"""
        {Parts.Legend(("stays", "Requested"), ("arrives", "Requested, on a node that takes pods"), ("free", "Free room"), ("gone", "Released: outlined before, crossed after"))}
        {clusters.Select(nodes => Html($"""
            <h3>{nodes[0].Ref.Cluster}</h3>
            <div class="pair">{Map("Before", nodes, Total(Today(nodes)), across, after: false)}{Map("After", nodes, Total(Kept(nodes)), across, after: true)}</div>
            """))}
        """);

    /// <summary>One path for all tiles of a kind, which keeps thousands of nodes light.</summary>
    private static Markup Map(string moment, List<DrawnNode> nodes, string total, int across, bool after)
    {
        var tiles = nodes.Select((node, index) => (Node: node, X: (index % across * Cell) + 1, Y: (index / across * Cell) + 1)).ToList();
        var present = tiles.FindAll(tile => after ? !tile.Node.Released : tile.Node.Purchase is null);
        Markup Box(int x, int y, double share) => $"M{x} {y + Tile}h{Tile}v-{Math.Round(Tile * share, 1)}h-{Tile}z";
        Markup Filled(string kind, bool takesPods) => $"""
            <path class="{kind}" d="{present.Where(tile => (after && tile.Node.Arriving.Count > 0) == takesPods).Select(tile => Box(tile.X, tile.Y, (after ? tile.Node.After : tile.Node.Before).Fullness))}"/>
            """;
        var released = tiles.Where(tile => tile.Node.Released).Select(tile => after ? Html($"M{tile.X + 2} {tile.Y + 2}l4 4m0 -4l-4 4") : Box(tile.X, tile.Y, 1));
        return $"""
            <figure><figcaption><strong>{moment}</strong> {total}</figcaption>
            <svg class="tiles" viewBox="0 0 {across * Cell} {tiles[^1].Y + Cell - 1}" role="img" aria-label="{moment}: {total}">
            <path class="free" d="{present.Select(tile => Box(tile.X, tile.Y, 1))}"/>{Filled("stays", takesPods: false)}{Filled("arrives", takesPods: true)}<path class="gone" d="{released}"/>
            </svg></figure>
            """;
    }

    private static List<DrawnNode> Kept(List<DrawnNode> nodes) => nodes.FindAll(node => !node.Released);

    private static List<DrawnNode> Today(List<DrawnNode> nodes) => nodes.FindAll(node => node.Purchase is null);

    private static string Total(List<DrawnNode> nodes) => $"{Count(nodes.Count, "node")}, {Monthly(nodes.Sum(node => node.HourlyPrice))} a month";
}
