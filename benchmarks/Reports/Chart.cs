using System.Xml.Linq;
using Restow.Benchmarks.Fleets;
using Restow.Benchmarks.Methods;

namespace Restow.Benchmarks.Reports;

/// <summary>Saving, moves and latency bounds side by side as SVG: a line for each method over some scenarios, with 95% intervals.</summary>
internal sealed record Chart(string FileName, string Title, string Axis, Func<Scenario, bool> Shows, Func<Scenario, double> Position)
{
    private const int PanelWidth = 310, PlotLeft = 48, PlotWidth = 245, PlotTop = 62, PlotHeight = 250, LegendTop = 378, LegendColumns = 4;

    private static readonly XNamespace _svg = "http://www.w3.org/2000/svg";

    private static readonly (string Title, Func<Score, double> Measure)[] _panels =
    [
        ("Saving, % of the bill", score => score.Saving),
        ("Pods moved", score => score.Moves),
        ("Tight latency bounds met, %", score => score.BoundsMet),
    ];

    public static IReadOnlyList<Chart> All { get; } =
    [
        new("by-regions.svg", "100 nodes and 400 pods at 70% load, by number of regions", "Regions", scenario => scenario.Load == 0.7, scenario => scenario.Regions),
        new("by-load.svg", "100 nodes in 5 regions, by load", "CPU requested, %", scenario => scenario is { IsSmall: false, Regions: 5 }, scenario => 100 * scenario.Load ?? 0),
    ];

    /// <returns>Null if no method was run on all of the chart's scenarios.</returns>
    public XElement? Draw(IReadOnlyList<Trial> trials)
    {
        var scenarios = Scenario.All.Where(Shows).OrderBy(Position).ToList();
        var scores = trials.ToLookup(trial => (trial.Scenario, trial.Method), trial => trial.Score);
        var methods = Method.All.Where(method => scenarios.TrueForAll(scenario => scores.Contains((scenario.Name, method.Name)))).ToList();
        if (methods.Count == 0)
        {
            return null;
        }

        var (width, height) = (PanelWidth * _panels.Length, LegendTop + 56);
        var chart = Element("svg", ("width", width), ("height", height), ("viewBox", $"0 0 {width} {height}"), ("font-family", "sans-serif"), ("font-size", 12), ("role", "img"));
        chart.Add(new XElement(_svg + "title", Title), Element("rect", ("width", width), ("height", height), ("fill", "#fff")), Label(12, 22, Title, "start", ("font-size", 15), ("font-weight", "bold")));
        foreach (var (index, (title, measure)) in _panels.Index())
        {
            var lines = methods.ConvertAll(method => (method, scenarios.ConvertAll(scenario => Estimate.Of(scores[(scenario.Name, method.Name)].Select(measure)))));
            var panel = Element("g", ("transform", $"translate({(index * PanelWidth) + PlotLeft} {PlotTop})"));
            panel.Add(Label(0, -14, title, "start", ("font-weight", "bold")), Panel(scenarios, lines));
            chart.Add(panel);
        }

        foreach (var (index, method) in methods.Index())
        {
            var (x, y) = (16 + (index % LegendColumns * (width / LegendColumns)), LegendTop + (index / LegendColumns * 20));
            chart.Add(Line(method, $"{x},{y} {x + 26},{y}"), Label(x + 32, y + 4, method.Title, "start"));
        }

        chart.Add(Label(16, height - 10, "Dashed lines are re-implementations. Bars are 95% intervals. Lines are set a little apart sideways, so that equal values show.", "start", ("fill", "#555")));
        return chart;
    }

    private IEnumerable<XElement> Panel(List<Scenario> scenarios, List<(Method Method, List<Estimate> Points)> lines)
    {
        var highest = Math.Max(1, lines.Max(line => line.Points.Max(point => point.Mean)));
        var decade = Math.Pow(10, Math.Floor(Math.Log10(highest / 6)));
        var tick = decade * ((int[])[1, 2, 5, 10]).First(multiple => multiple * decade * 6 >= highest);
        var ticks = (int)Math.Ceiling(highest / tick);
        foreach (var value in Enumerable.Range(0, ticks + 1).Select(step => step * tick))
        {
            yield return Element("path", ("d", $"M0 {Y(value)}H{PlotWidth}"), ("stroke", value == 0 ? "#555" : "#e2e2e2"));
            yield return Label(-6, Y(value) + 4, $"{value:0.#}", "end");
        }

        foreach (var (index, scenario) in scenarios.Index())
        {
            yield return Label(X(index), PlotHeight + 18, $"{Position(scenario):0}", "middle");
        }

        yield return Label(PlotWidth / 2.0, PlotHeight + 36, Axis, "middle");

        // In reverse, so that Restow's lines lie on top.
        foreach (var (order, (method, points)) in lines.Index().Reverse())
        {
            var shift = 3 * (order - ((lines.Count - 1) / 2.0));
            yield return Line(method, string.Join(' ', points.Select((point, index) => $"{X(index, shift)},{Y(point.Mean)}")));
            foreach (var (index, point) in points.Index())
            {
                yield return Element("path", ("d", $"M{X(index, shift)} {Y(point.Mean - point.Margin)}V{Y(point.Mean + point.Margin)}"), ("stroke", method.Colour));
                yield return Element("circle", ("cx", X(index, shift)), ("cy", Y(point.Mean)), ("r", 2.5), ("fill", method.Colour));
            }
        }

        double X(int index, double shift = 0) => Math.Round(shift + 14 + ((PlotWidth - 28.0) * index / (scenarios.Count - 1)), 1);

        double Y(double value) => Math.Round(PlotHeight * (1 - Math.Clamp(value / (ticks * tick), 0, 1)), 1);
    }

    private static XElement Line(Method method, string points) =>
        Element("polyline", ("points", points), ("fill", "none"), ("stroke", method.Colour), ("stroke-width", method.Solver is null ? 1.5 : 2.2), ("stroke-dasharray", method.Solver is null ? "5 3" : "none"));

    private static XElement Label(double x, double y, string text, string anchor, params (string Name, object Value)[] style)
    {
        var label = Element("text", [("x", Math.Round(x, 1)), ("y", Math.Round(y, 1)), ("text-anchor", anchor), .. style]);
        label.Value = text;
        return label;
    }

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(_svg + name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
}
