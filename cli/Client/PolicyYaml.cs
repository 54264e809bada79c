using Restow.Contracts;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;
using YamlDotNet.RepresentationModel;

namespace Restow.Cli.Client;

/// <summary>Loads a policy file's YAML, once it is known that this will not overflow the stack or use up the memory.</summary>
internal static class PolicyYaml
{
    private const int MaxDepth = 64;
    private const int MaxAliasedValues = 100_000;

    public static IEnumerable<YamlNode> Documents(string file, string text)
    {
        var yaml = new YamlStream();
        try
        {
            CheckShape(new Parser(new StringReader(text)));
            yaml.Load(new MergingParser(new Parser(new StringReader(text))));
        }
        catch (Exception fault) when (fault is YamlException or InvalidOperationException or ArgumentException or KeyNotFoundException)
        {
            var line = fault is YamlException located ? $":{located.End.Line}" : "";
            throw new InputException($"{file}{line}: this is not valid YAML or JSON: {fault.Message}", fault);
        }

        return yaml.Documents.Select(document => document.RootNode);
    }

    // YamlDotNet follows nesting and aliases by recursion, with no limit on either.
    private static void CheckShape(Parser parser)
    {
        Dictionary<AnchorName, Shape> anchors = [];
        long aliased = 0;
        while (parser.Accept<ParsingEvent>(out var next) && next is not StreamEnd)
        {
            if (next is NodeEvent or AnchorAlias)
            {
                Measure(depth: 0);
            }
            else
            {
                parser.MoveNext();
            }
        }

        Shape Measure(int depth)
        {
            var start = parser.Consume<ParsingEvent>();
            var shape = new Shape(Values: 1, Height: 0);
            if (start is AnchorAlias alias)
            {
                shape = anchors.GetValueOrDefault(alias.Value) ?? throw Fault(start, $"the alias *{alias.Value} names no finished anchor");
                aliased += shape.Values;
            }

            if (depth + shape.Height > MaxDepth)
            {
                throw Fault(start, $"the nesting is deeper than {MaxDepth} levels");
            }

            if (aliased > MaxAliasedValues)
            {
                throw Fault(start, $"its aliases expand to more than {MaxAliasedValues} values");
            }

            // Until this node has ended, its anchor must not pass for an earlier one of the same name.
            var anchor = (start as NodeEvent)?.Anchor ?? AnchorName.Empty;
            anchors.Remove(anchor);
            while (start is SequenceStart or MappingStart
                && !parser.TryConsume<SequenceEnd>(out _)
                && !parser.TryConsume<MappingEnd>(out _))
            {
                var child = Measure(depth + 1);
                shape = new(shape.Values + child.Values, Math.Max(shape.Height, child.Height + 1));
            }

            anchors[anchor] = shape;
            return shape;
        }
    }

    private static YamlException Fault(ParsingEvent place, string cause) => new(place.Start, place.End, cause);

    private sealed record Shape(long Values, int Height);
}
