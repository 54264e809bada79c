using System.Buffers;
using System.Text.Json;
using System.Text.RegularExpressions;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>Turns YAML values into JSON. An alias is weighed before it is expanded, so a bomb costs nothing.</summary>
internal sealed partial class YamlValues(IParser parser, long firstLine)
{
    // Aliases may add this many characters to a file, and then this many for each that the file has.
    private const long AliasAllowance = 16 << 20;
    private const long AliasGrowth = 20;

    private readonly Dictionary<string, Node> _anchors = [];
    private long _aliased;

    /// <summary>The line of the parser's next event.</summary>
    public long Line => firstLine - 1 + (parser.Current?.Start.Line ?? 1);

    public JsonElement Read()
    {
        var (line, node) = (Line, ReadNode(depth: 1));
        if (node.Size > DumpLimits.ObjectBytes)
        {
            throw DumpLimits.ObjectTooLarge(line);
        }

        var json = new ArrayBufferWriter<byte>();
        using (var writer = new Utf8JsonWriter(json))
        {
            Write(node, writer);
        }

        return JsonElement.Parse(json.WrittenSpan, DumpDocument.Options);
    }

    public string ReadKey() => ReadNode(DumpLimits.Depth).Content is Scalar key ? key.Value : throw new DumpFormatException("a YAML key is not text", Line);

    private Node ReadNode(int depth)
    {
        var line = Line;
        if (parser.TryConsume<AnchorAlias>(out var alias))
        {
            var target = _anchors.GetValueOrDefault(alias.Value.Value) ?? throw new DumpFormatException($"the YAML alias *{alias.Value} names no finished anchor", line);
            _aliased += target.Size;
            return _aliased > AliasAllowance + (AliasGrowth * alias.End.Index) ? throw DumpLimits.AliasBomb(line)
                : depth + target.Height > DumpLimits.Depth ? throw DumpLimits.TooDeep(line)
                : target;
        }

        var start = parser.Consume<NodeEvent>();
        var node = start switch
        {
            Scalar scalar => new Node(scalar, scalar.Value.Length + 4, Height: 0),
            _ when depth >= DumpLimits.Depth => throw DumpLimits.TooDeep(line),
            SequenceStart => ReadSequence(depth),
            _ => ReadMapping(depth),
        };
        if (!start.Anchor.IsEmpty)
        {
            _anchors[start.Anchor.Value] = node;
        }

        return node;
    }

    private Node ReadSequence(int depth)
    {
        var items = new List<Node>();
        while (!parser.TryConsume<SequenceEnd>(out _))
        {
            items.Add(ReadNode(depth + 1));
        }

        return Collection(items, items, keyLength: 0);
    }

    private Node ReadMapping(int depth)
    {
        var members = new Dictionary<string, Node>();
        while (!parser.TryConsume<MappingEnd>(out _))
        {
            var (key, value) = (ReadKey(), ReadNode(depth + 1));
            if (key != "<<")
            {
                members[key] = value;
                continue;
            }

            var merged = (value.Content as List<Node> ?? [value]).Select(source => source.Content).OfType<Dictionary<string, Node>>();
            foreach (var (name, inherited) in merged.SelectMany(source => source))
            {
                members.TryAdd(name, inherited);
            }
        }

        return Collection(members, members.Values, members.Keys.Sum(key => (long)key.Length));
    }

    private static Node Collection(object content, IEnumerable<Node> children, long keyLength)
    {
        var (size, height) = (keyLength + 4, 0);
        foreach (var child in children)
        {
            (size, height) = (size + child.Size, Math.Max(height, child.Height));
        }

        return new(content, size, height + 1);
    }

    private static void Write(Node node, Utf8JsonWriter writer)
    {
        switch (node.Content)
        {
            case Dictionary<string, Node> members:
                writer.WriteStartObject();
                foreach (var (name, value) in members)
                {
                    writer.WritePropertyName(name);
                    Write(value, writer);
                }

                writer.WriteEndObject();
                break;
            case List<Node> items:
                writer.WriteStartArray();
                items.ForEach(item => Write(item, writer));
                writer.WriteEndArray();
                break;
            case Scalar { IsPlainImplicit: true, Value: "" or "~" or "null" or "Null" or "NULL" }:
                writer.WriteNullValue();
                break;

            // The digits go over as they stand, so that 1.10 stays 1.10 and no locale has a say.
            case Scalar { IsPlainImplicit: true } plain when JsonLiteral().IsMatch(plain.Value):
                writer.WriteRawValue(plain.Value, skipInputValidation: true);
                break;
            case Scalar scalar:
                writer.WriteStringValue(scalar.Value);
                break;
        }
    }

    [GeneratedRegex(@"\A(true|false|-?(0|[1-9][0-9]*)(\.[0-9]+)?)\z")]
    private static partial Regex JsonLiteral();

    /// <param name="Size">About the characters that it takes with every alias expanded.</param>
    private sealed record Node(object Content, long Size, int Height);
}
