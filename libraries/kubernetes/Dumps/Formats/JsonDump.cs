using System.Text.Json;
using System.Text.RegularExpressions;

namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>Reads JSON values one after another, passing over lines of other text between them.</summary>
internal sealed partial class JsonDump(ByteWindow text, string? assumedKind)
{
    private static readonly JsonReaderOptions ReaderOptions = new() { MaxDepth = DumpLimits.Depth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    private JsonReaderState _state;
    private long _documentLine;

    public IEnumerable<DumpObject> Read()
    {
        while (SkipToValue())
        {
            (_state, _documentLine) = (new(ReaderOptions), text.Line);
            var document = new DumpDocument(text.Line, assumedKind);
            var objects = Next(Take.Token).Type == JsonTokenType.StartArray ? Items(document) : Members(document);
            foreach (var found in objects.Concat(document.End()))
            {
                yield return found;
            }
        }
    }

    /// <summary>The first fault in the start of a text that was meant to be JSON, or null.</summary>
    public static DumpFormatException? FaultIn(ReadOnlySpan<byte> head)
    {
        try
        {
            var reader = new Utf8JsonReader(head, isFinalBlock: false, new JsonReaderState(ReaderOptions with { AllowMultipleValues = true }));
            while (reader.Read())
            {
                // Only the faults are of interest.
            }

            return null;
        }
        catch (JsonException fault)
        {
            return Describe(fault, firstLine: 1);
        }
    }

    private static DumpFormatException Describe(JsonException fault, long firstLine)
    {
        var line = firstLine + (fault.LineNumber ?? 0);
        var cause = ReaderPosition().Replace(fault.Message, "");

        // The message about a misspelt literal quotes all the text that follows it.
        cause = cause.Contains("is an invalid JSON literal", StringComparison.Ordinal) ? "a word here is not true, false or null, and has no quotes" : cause;
        return cause.StartsWith("The maximum configured depth", StringComparison.Ordinal)
            ? DumpLimits.TooDeep(line)
            : new DumpFormatException($"this is not valid JSON at column {fault.BytePositionInLine + 1}: {cause}", line);
    }

    private IEnumerable<DumpObject> Members(DumpDocument document)
    {
        while (Next(Take.Token).Name is { } name)
        {
            var step = Next(name == "items" ? Take.ValueUnlessArray : Take.Value);
            if (step.Value.ValueKind != JsonValueKind.Undefined)
            {
                document.Add(name, step.Value);
                continue;
            }

            foreach (var found in Items(document))
            {
                yield return found;
            }
        }
    }

    private IEnumerable<DumpObject> Items(DumpDocument document)
    {
        document.IsList = true;
        while (Next(Take.Value) is { Type: not JsonTokenType.EndArray } step)
        {
            foreach (var found in document.AddItem(step.Value, step.Line))
            {
                yield return found;
            }
        }
    }

    private bool SkipToValue()
    {
        while (true)
        {
            text.BeginObject();
            while (text.Peek(1).Length > 0 && text.Bytes.IndexOfAnyExcept(" \t\r\n"u8) is not 0 and var blank)
            {
                text.Consume(blank < 0 ? text.Bytes.Length : blank);
            }

            var head = text.Head();
            if (head.IsEmpty)
            {
                return false;
            }

            // Log lines begin with brackets too: [INFO], [2025-01-31 ...], {worker 3}.
            if (head[0] is (byte)'{' or (byte)'[' && head[1..].TrimStart(" \t\r\n"u8) is [] or [(byte)'"' or (byte)'{' or (byte)'[' or (byte)'}' or (byte)']' or (byte)'/', ..])
            {
                return true;
            }

            if (head[0] is (byte)'"' or (byte)'}' or (byte)',' or (byte)']' || head.StartsWith("{\n"u8) || head.StartsWith("{\r\n"u8))
            {
                throw new DumpFormatException("this is not valid JSON: a piece of an object stands outside any object", text.Line);
            }

            text.ConsumeLine();
        }
    }

    private Step Next(Take take)
    {
        text.BeginObject();
        try
        {
            while (true)
            {
                if (TryNext(take) is { } step)
                {
                    return step;
                }

                if (text.SourceEnded)
                {
                    throw new DumpFormatException("the JSON ends in the middle of a value; the file looks cut short", text.Line + text.Bytes.Count((byte)'\n'))
                    {
                        IsCutShort = true,
                    };
                }

                text.Extend();
            }
        }
        catch (JsonException fault)
        {
            throw Describe(fault, _documentLine);
        }
    }

    /// <returns>Null when the window ends too soon.</returns>
    private Step? TryNext(Take take)
    {
        var reader = new Utf8JsonReader(text.Bytes, isFinalBlock: false, _state);
        if (!reader.Read())
        {
            return null;
        }

        var (type, start) = (reader.TokenType, (int)reader.TokenStartIndex);
        var name = type == JsonTokenType.PropertyName ? reader.GetString() : null;
        var whole = take != Take.Token && type != JsonTokenType.EndArray && (take == Take.Value || type != JsonTokenType.StartArray);
        if (whole && !reader.TrySkip())
        {
            return null;
        }

        var end = (int)reader.BytesConsumed;
        var value = whole ? JsonElement.Parse(text.Bytes[start..end], DumpDocument.Options) : default;
        var step = new Step(type, name, value, text.Line + text.Bytes[..start].Count((byte)'\n'));
        _state = reader.CurrentState;
        text.Consume(end);
        return step;
    }

    [GeneratedRegex(@"\s*LineNumber: .*", RegexOptions.Singleline)]
    private static partial Regex ReaderPosition();

    private enum Take
    {
        Token,
        Value,
        ValueUnlessArray,
    }

    private readonly record struct Step(JsonTokenType Type, string? Name, JsonElement Value, long Line);
}
