using System.Globalization;
using System.Text.Json;

namespace Restow.Simulator.Objects;

/// <summary>Label selectors, node selectors and counts that may be percentages, as objects write them.</summary>
internal static class Selection
{
    /// <summary>A missing selector selects nothing; an empty one, everything.</summary>
    public static bool Selects(this JsonElement selector, IReadOnlyDictionary<string, string> labels) =>
        selector.Has() && HasAll(labels, selector.At("matchLabels")) && MeetsAll(labels, selector.At("matchExpressions"));

    /// <summary>Any one term will do, but an empty term matches no node. A missing selector matches every node.</summary>
    public static bool SelectsNode(this JsonElement selector, KubeObject node) =>
        !selector.Has() || selector.Items("nodeSelectorTerms").Any(term =>
            (term.Items("matchExpressions").Any() || term.Items("matchFields").Any())
            && MeetsAll(node.Labels, term.At("matchExpressions"))
            && MeetsAll(new Dictionary<string, string> { ["metadata.name"] = node.Name }, term.At("matchFields")));

    public static bool HasAll(IReadOnlyDictionary<string, string> labels, JsonElement wanted) =>
        !wanted.Has() || wanted.EnumerateObject().All(pair => labels.TryGetValue(pair.Name, out var value) && pair.Value.ValueEquals(value));

    public static bool Meets(string? value, string? @operator, IReadOnlyList<string> values) => @operator switch
    {
        "In" => value is not null && values.Contains(value),
        "NotIn" => value is null || !values.Contains(value),
        "Exists" => value is not null,
        "DoesNotExist" => value is null,
        "Gt" => values is [var bound] && Integer(value) > Integer(bound),
        "Lt" => values is [var bound] && Integer(value) < Integer(bound),
        _ => false,
    };

    /// <summary>A count such as <c>2</c>, or a share of <paramref name="total"/> such as <c>25%</c>.</summary>
    public static int Scaled(string countOrPercent, int total, bool roundUp)
    {
        var number = int.Parse(countOrPercent.TrimEnd('%'), CultureInfo.InvariantCulture);
        return countOrPercent.EndsWith('%') ? ((number * total) + (roundUp ? 99 : 0)) / 100 : number;
    }

    private static bool MeetsAll(IReadOnlyDictionary<string, string> labels, JsonElement requirements) =>
        requirements.Items().All(rule => Meets(labels.GetValueOrDefault(rule.Text("key") ?? ""), rule.Text("operator"), rule.Texts("values")));

    private static long? Integer(string? text) => long.TryParse(text, CultureInfo.InvariantCulture, out var value) ? value : null;
}
