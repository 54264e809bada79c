using System.Text.Json.Nodes;
using Restow.Agent.Api;

namespace Restow.Agent.Admission;

/// <summary>The API server turns <c>matchLabelKeys</c> into selector terms once, from the labels that a pod is created with.</summary>
internal static class LabelKeys
{
    private static readonly (string Field, string Comparison)[] Fields = [("matchLabelKeys", "In"), ("mismatchLabelKeys", "NotIn")];

    /// <summary>Does that for the hash, which a replacement lacks. Without this it would repel every later version of its own Deployment.</summary>
    public static void ResolveHash(JsonNode spec, KubeObject replicaSet)
    {
        var (label, hash) = (ReplacementPod.HashLabelOf(replicaSet), ReplacementPod.HashOf(replicaSet));
        foreach (var (selector, keys, comparison) in Uses(spec))
        {
            if (keys.RemoveAll(key => (string?)key == label) > 0)
            {
                var term = new JsonObject { ["key"] = label, ["operator"] = comparison, ["values"] = new JsonArray(hash) };
                (selector["matchExpressions"] ??= new JsonArray()).AsArray().Add(term);
            }
        }
    }

    /// <summary>Takes out the terms that the API server has made. It refuses a new pod that has both a key and its term.</summary>
    public static void Unresolve(JsonNode spec)
    {
        foreach (var (selector, keys, _) in Uses(spec))
        {
            (selector["matchExpressions"] as JsonArray)?.RemoveAll(term => keys.Any(key => (string?)key == (string?)term?["key"]));
        }
    }

    private static IEnumerable<(JsonNode Selector, JsonArray Keys, string Comparison)> Uses(JsonNode spec)
    {
        var terms = ((string[])["podAffinity", "podAntiAffinity"]).Select(kind => spec["affinity"]?[kind])
            .SelectMany(rules => (rules?["requiredDuringSchedulingIgnoredDuringExecution"]).Items()
                .Concat((rules?["preferredDuringSchedulingIgnoredDuringExecution"]).Items().Select(preferred => preferred["podAffinityTerm"])))
            .Concat(spec["topologySpreadConstraints"].Items())
            .OfType<JsonNode>();
        return
            from term in terms
            from use in Fields
            where term["labelSelector"] is not null && term[use.Field] is JsonArray
            select (term["labelSelector"]!, term[use.Field]!.AsArray(), use.Comparison);
    }
}
