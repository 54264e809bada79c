using System.Buffers;
using System.Runtime.InteropServices;
using System.Text.Json;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>An object of a kind that Restow reads, and the line that it starts on.</summary>
internal readonly record struct DumpObject(string Kind, JsonElement Item, long Line);

/// <summary>
/// One top-level value of a dump: an object, or a list of them. A list's items are handed on as they are read, so that
/// no list is ever held whole; only items that lack a kind wait, if the list states its own after them.
/// </summary>
/// <param name="assumedKind">What the file's name says that it holds, for objects that state no kind anywhere.</param>
internal sealed class DumpDocument(long line, string? assumedKind)
{
    private readonly Dictionary<string, JsonElement> _members = [];
    private readonly List<(JsonElement Item, long Line)> _waiting = [];

    public static JsonDocumentOptions Options { get; } = new() { MaxDepth = 2 * DumpLimits.Depth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public bool IsList { get; set; }

    private string? Kind => TextOf(_members.GetValueOrDefault("kind"));

    private string? ApiVersion => TextOf(_members.GetValueOrDefault("apiVersion"));

    public bool Has(string member) => _members.ContainsKey(member) || (IsList && member == "items");

    public void Add(string member, JsonElement value) => _members[member] = value;

    public IEnumerable<DumpObject> AddItem(JsonElement item, long itemLine)
    {
        if (TextOf(item, "kind"u8) is not null || (Kind is not null && ApiVersion is not null))
        {
            return Resolve(item, itemLine, Kind, ApiVersion);
        }

        _waiting.Add(_waiting.Count < DumpLimits.ObjectsInFile ? (item, itemLine) : throw DumpLimits.TooManyObjects(itemLine));
        return [];
    }

    /// <summary>What is left once the whole value has been read. It is lazy, so it can be chained after the items.</summary>
    public IEnumerable<DumpObject> End()
    {
        // kubectl prints a list's kind last, and YAML that is cut at the end of a line is still valid YAML.
        if (IsList && Kind is null && ApiVersion is not null)
        {
            throw new DumpFormatException("the list that starts here never states its kind; the file looks cut short", line) { IsCutShort = true };
        }

        var rest = IsList ? _waiting.SelectMany(entry => Resolve(entry.Item, entry.Line, Kind, ApiVersion)) : Resolve(Whole(), line, listKind: null, listVersion: null);
        foreach (var found in rest)
        {
            yield return found;
        }
    }

    private IEnumerable<DumpObject> Resolve(JsonElement item, long itemLine, string? listKind, string? listVersion)
    {
        var (kind, version) = (TextOf(item, "kind"u8), TextOf(item, "apiVersion"u8));
        if (kind is not null && kind.EndsWith("List", StringComparison.Ordinal) && item.TryGetProperty("items"u8, out var items))
        {
            return items.ValueKind switch
            {
                JsonValueKind.Array => items.EnumerateArray().SelectMany(inner => Resolve(inner, itemLine, kind, version)),
                JsonValueKind.Null => [],
                _ => throw new DumpFormatException($"the items of this {kind} are not a list", itemLine),
            };
        }

        if (listKind is [_, .., 'L', 'i', 's', 't'] && (kind is null || listKind == kind + "List"))
        {
            (kind, version) = (listKind[..^4], version ?? listVersion);
        }

        kind ??= item.ValueKind == JsonValueKind.Object && item.TryGetProperty("metadata"u8, out _) ? assumedKind : null;
        if (kind is null)
        {
            return listKind == "List" ? throw new DumpFormatException("this item of the list has no kind", itemLine) : [];
        }

        return ResourceKinds.Find(kind, version) is { } known ? [new(known.Kind, item, itemLine)] : [];
    }

    private JsonElement Whole()
    {
        var json = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(json))
        {
            writer.WriteStartObject();
            foreach (var (name, value) in _members)
            {
                writer.WritePropertyName(name);
                writer.WriteRawValue(JsonMarshal.GetRawUtf8Value(value), skipInputValidation: true);
            }

            writer.WriteEndObject();
        }

        return JsonElement.Parse(json.WrittenSpan, Options);
    }

    private static string? TextOf(JsonElement item, ReadOnlySpan<byte> member) =>
        item.ValueKind == JsonValueKind.Object && item.TryGetProperty(member, out var value) ? TextOf(value) : null;

    private static string? TextOf(JsonElement value) => value.ValueKind == JsonValueKind.String && value.GetString() is { Length: > 0 } text ? text : null;
}
