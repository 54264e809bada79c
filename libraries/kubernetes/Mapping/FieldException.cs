using System.Runtime.InteropServices;
using System.Text.Json;

namespace Restow.Kubernetes.Mapping;

/// <summary>A field holds the wrong thing. Its path is worked out only now, so that reading good objects tracks none.</summary>
internal sealed class FieldException(JsonElement value, string expected) : Exception($"expected {expected}")
{
    private const int LongestQuote = 40;

    public string DescribeIn(JsonElement item)
    {
        var found = value.ValueKind switch
        {
            JsonValueKind.Object => "an object",
            JsonValueKind.Array => "a list",
            _ => value.GetRawText() is { Length: > LongestQuote } text ? text[..LongestQuote] + "..." : value.GetRawText(),
        };
        return $"{(PathFrom(item) is ['.', .. var path] ? path : "it")} is {found}; {Message}";
    }

    private string PathFrom(JsonElement parent)
    {
        var children = parent.ValueKind switch
        {
            JsonValueKind.Object => parent.EnumerateObject().Select(member => (Step: "." + member.Name, member.Value)),
            JsonValueKind.Array => parent.EnumerateArray().Select((child, index) => (Step: $"[{index}]", Value: child)),
            _ => [],
        };
        return children.Where(child => Holds(child.Value)).Select(child => child.Step + PathFrom(child.Value)).FirstOrDefault("");
    }

    private bool Holds(JsonElement element) => JsonMarshal.GetRawUtf8Value(element).Overlaps(JsonMarshal.GetRawUtf8Value(value), out var offset) && offset >= 0;
}
