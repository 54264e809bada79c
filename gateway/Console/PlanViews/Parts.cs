using System.Globalization;
using Restow.Contracts.Facts;
using static Restow.Gateway.Console.PlanViews.Markup;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>The pieces that the sections of a plan's view have in common.</summary>
internal static class Parts
{
    private const int RowsShown = 15;
    private const char NumberMark = '>';

    /// <summary>Pods that leave are hatched, so that colour is not the only sign.</summary>
    public static Markup Hatching => $"""
        <svg class="defs" aria-hidden="true"><pattern id="hatch" width="4" height="4" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><rect class="hatch-ground" width="4" height="4"/><rect class="hatch-line" width="2" height="4"/></pattern></svg>
        """;

    public static Markup Section(string title, string note, Markup body) => $"""<section class="card"><header><h2>{title}</h2><p>{note}</p></header>{body}</section>""";

    public static Markup Stat(string kind, string name, string value, string note) =>
        $"""<div class="{kind}"><dt>{name}</dt><dd>{value}</dd><dd>{note}</dd></div>""";

    public static Markup Legend(params (string Kind, string Meaning)[] keys) =>
        $"""<ul class="legend">{keys.Select(key => Html($"""<li><svg aria-hidden="true"><rect class="{key.Kind}" width="100%" height="100%"/></svg>{key.Meaning}</li>"""))}</ul>""";

    /// <summary>The first rows, and the rest folded away. A column whose name begins with <c>&gt;</c> holds numbers.</summary>
    public static Markup Table(string kind, string[] columns, IEnumerable<Markup[]> rows, string noun)
    {
        var all = rows.ToList();
        var heads = Array.ConvertAll(columns, column => (Name: column.TrimStart(NumberMark), Class: column[0] == NumberMark ? "number" : "text"));
        Markup Row(Markup[] cells) => $"<tr>{cells.Zip(heads, (cell, head) => Html($"""<td class="{head.Class}" data-label="{head.Name}">{cell}</td>"""))}</tr>";
        Markup Rows(IEnumerable<Markup[]> some) =>
            $"""<table class="list {kind}"><thead><tr>{heads.Select(head => Html($"""<th class="{head.Class}">{head.Name}</th>"""))}</tr></thead><tbody>{some.Select(Row)}</tbody></table>""";
        return Folded(all, Rows, noun);
    }

    public static Markup Folded<T>(IReadOnlyList<T> all, Func<IEnumerable<T>, Markup> draw, string noun, int shown = RowsShown) => all.Count <= shown + 2
        ? draw(all)
        : Html($"""{draw(all.Take(shown))}<details class="more"><summary>{Wording.Count(all.Count - shown, $"more {noun}")}</summary>{draw(all.Skip(shown))}</details>""");

    public static Markup Text(string text) => $"{text}";

    /// <summary>CPU above memory, as wide as the SVG element around them and 14 high.</summary>
    public static Markup Bars(Load load) =>
        $"{Bar(0, load.Allocatable.Cpu, load.Staying.Cpu, load.Leaving.Cpu, load.Arriving.Cpu)}{Bar(8, load.Allocatable.Memory, load.Staying.Memory, load.Leaving.Memory, load.Arriving.Memory)}";

    public static string Percent(double share) => string.Create(CultureInfo.InvariantCulture, $"{100 * share:0}%");

    public static string Describe(Load load) => $"CPU {Percent(load.Cpu)}, memory {Percent(load.Memory)}";

    private static Markup Bar(int y, long room, long staying, long leaving, long arriving)
    {
        Markup Part(string kind, long from, long amount) => amount <= 0
            ? None
            : Html($"""<rect class="{kind}" x="{100 * Load.Share(from, room)}%" y="{y}" width="{100 * Load.Share(amount, room)}%" height="6"/>""");
        return $"""<rect class="free" y="{y}" width="100%" height="6"/>{Part("stays", 0, staying)}{Part("leaves", staying, leaving)}{Part("arrives", staying + leaving, arriving)}""";
    }
}
