using System.Text.Json.Nodes;

namespace Restow.Simulator.Objects;

/// <summary>JSON merge patch (RFC 7386): objects merge, null removes, anything else replaces.</summary>
internal static class MergePatch
{
    public static JsonObject Merge(this JsonObject target, string? patch) =>
        patch is null ? target : target.Merge(JsonNode.Parse(patch)!.AsObject());

    public static JsonObject Merge(this JsonObject target, JsonObject patch)
    {
        foreach (var (name, value) in patch)
        {
            switch (value)
            {
                case null:
                    target.Remove(name);
                    break;
                case JsonObject inner:
                    target.Child(name).Merge(inner);
                    break;
                default:
                    target[name] = value.DeepClone();
                    break;
            }
        }

        return target;
    }
}
