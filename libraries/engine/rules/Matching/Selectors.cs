using System.Globalization;
using Restow.Contracts.Facts;

namespace Restow.Rules.Matching;

/// <summary>Kubernetes' selectors. Null means that an unknown operator decides, and each caller then takes its safe side.</summary>
internal static class Selectors
{
    public static bool? Selects(this LabelSelector? selector, IReadOnlyDictionary<string, string> labels) =>
        selector is null ? false : AllMet(selector.Requirements, labels);

    public static bool IsSubsetOf(this IReadOnlyDictionary<string, string> wanted, IReadOnlyDictionary<string, string> labels) =>
        wanted.All(pair => labels.GetValueOrDefault(pair.Key) == pair.Value);

    /// <summary>No terms at all admit every node, but an empty term admits none.</summary>
    public static bool Admit(this IReadOnlyList<NodeSelectorTerm>? terms, NodeFact node) =>
        terms is null || terms.Any(term =>
            term.Labels.Count + term.Fields.Count > 0
            && AllMet(term.Labels, node.Labels) == true
            && term.Fields.All(field => field.Key == "metadata.name" && field.IsMetBy(node.Name) == true));

    /// <param name="value">Null if the label is absent.</param>
    public static bool? IsMetBy(this Requirement requirement, string? value) => requirement.Operator switch
    {
        "In" => value is not null && requirement.Values.Contains(value),
        "NotIn" => value is null || !requirement.Values.Contains(value),
        "Exists" => value is not null,
        "DoesNotExist" => value is null,
        "Gt" => requirement.Values is [var limit] && Integer(value) > Integer(limit),
        "Lt" => requirement.Values is [var limit] && Integer(value) < Integer(limit),
        _ => null,
    };

    /// <summary>Adds what <c>matchLabelKeys</c> (In) or <c>mismatchLabelKeys</c> (NotIn) stand for. Keys that the pod lacks are ignored.</summary>
    public static LabelSelector? Narrowed(this LabelSelector? selector, IReadOnlyList<string> keys, string @operator, IReadOnlyDictionary<string, string> labels) =>
        selector is null || keys.Count == 0
            ? selector
            : new([.. selector.Requirements, .. keys.Where(labels.ContainsKey).Select(key => new Requirement(key, @operator, [labels[key]]))]);

    /// <summary>Equal for selectors that say the same.</summary>
    public static string Signature(this LabelSelector? selector) => selector is null ? "none" : Signature(selector.Requirements);

    public static string Signature(this IReadOnlyList<NodeSelectorTerm>? terms) =>
        terms is null ? "any" : string.Join('|', terms.Select(term => Signature(term.Labels) + Signature(term.Fields)));

    private static string Signature(IReadOnlyList<Requirement> requirements) =>
        $"[{string.Join(';', requirements.Select(each => $"{each.Key} {each.Operator} ({string.Join(',', each.Values)})").Distinct().Order(StringComparer.Ordinal))}]";

    private static bool? AllMet(IReadOnlyList<Requirement> requirements, IReadOnlyDictionary<string, string> labels)
    {
        bool? met = true;
        for (var i = 0; i < requirements.Count && met != false; i++)
        {
            met &= requirements[i].IsMetBy(labels.GetValueOrDefault(requirements[i].Key));
        }

        return met;
    }

    private static long? Integer(string? text) => long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var value) ? value : null;
}
