using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Restow.Agent.Api;
using Restow.Contracts.Facts;

namespace Restow.Agent.Admission;

/// <summary>An admitted pod as values by path, less what must differ between two pods of one ReplicaSet.</summary>
internal sealed partial class PodTraits
{
    private readonly Dictionary<string, string> _values = [];
    private readonly string _name;

    public PodTraits(KubeObject pod, KubeObject replicaSet)
    {
        _name = pod.Name;
        var spec = pod.Spec!.DeepClone().AsObject();
        spec.Remove("nodeName");
        LabelKeys.Unresolve(spec);
        LabelKeys.ResolveHash(spec, replicaSet);
        Add("spec", spec);
        Add("labels", pod.Metadata["labels"]);
        _values.Remove($"labels.{ReplacementPod.HashLabelOf(replicaSet)}");

        // Webhooks keep notes and times in these, so only their presence counts.
        foreach (var (key, _) in pod.Metadata["annotations"] as JsonObject ?? [])
        {
            _values[$"annotations.{key}"] = "";
        }
    }

    private PodTraits(string name) => _name = name;

    /// <summary>The paths at which the other pod is not like this one. It may have more labels and annotations.</summary>
    public IEnumerable<string> DifferencesOf(PodTraits other) => _values.Keys
        .Union(other._values.Keys.Where(path => path.StartsWith("spec", StringComparison.Ordinal)))
        .Where(path => _values.GetValueOrDefault(path) != other._values.GetValueOrDefault(path));

    /// <summary>A path that is safe to report: it holds names, and no value.</summary>
    public static string Spell(string path) => path.Split("[{")[0];

    [GeneratedRegex("kube-api-access-[a-z0-9]{5}")]
    private static partial Regex TokenVolume();

    // Istio names the kind of owner there, and no label overrides that. Nothing but telemetry reads it.
    private static bool IsIgnored(string name) => name == "ISTIO_META_OWNER";

    private string Anonymous(string text) => TokenVolume().Replace(text, "kube-api-access").Replace(_name, "POD", StringComparison.Ordinal);

    private void Add(string path, JsonNode? node)
    {
        switch (node)
        {
            case JsonObject members:
                foreach (var (key, value) in members)
                {
                    Add($"{path}.{key}", value);
                }

                break;
            case JsonArray items:
                foreach (var (index, item) in items.Index())
                {
                    AddItem(path, index, item);
                }

                break;
            case not null:
                _values[path] = Anonymous(node.ToJsonString());
                break;
        }
    }

    /// <summary>Webhooks add to lists in any order, so only a list of plain values goes by position.</summary>
    private void AddItem(string path, int index, JsonNode? item)
    {
        if (item is not JsonObject members)
        {
            Add($"{path}[{index}]", item);
        }
        else if (((string?)members["mountPath"] ?? (string?)members["name"]) is not { } name)
        {
            var parts = new PodTraits(_name);
            parts.Add("", members);
            _values[$"{path}[{{{string.Join(',', parts._values.OrderBy(part => part.Key, StringComparer.Ordinal))}}}]"] = "";
        }
        else if (!IsIgnored(name))
        {
            Add($"{path}[{Anonymous(name)}]", members);
        }
    }
}
