using System.Text;
using YamlDotNet.Core;
using YamlDotNet.Core.Events;

namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>Reads a stream of YAML documents, a list item at a time.</summary>
internal sealed class YamlDump
{
    private readonly ByteWindow _text;
    private readonly string? _assumedKind;
    private readonly long _firstLine;
    private readonly Parser _parser;
    private readonly YamlValues _values;

    public YamlDump(ByteWindow text, string? assumedKind)
    {
        (_text, _assumedKind, _firstLine) = (text, assumedKind, text.Line);
        _parser = new(new StreamReader(text, Encoding.UTF8));
        _values = new(_parser, _firstLine);
    }

    public IEnumerable<DumpObject> Read()
    {
        using var objects = Documents().GetEnumerator();
        while (Advance(objects))
        {
            yield return objects.Current;
        }
    }

    private bool Advance(IEnumerator<DumpObject> objects)
    {
        try
        {
            return objects.MoveNext();
        }
        catch (YamlException fault)
        {
            throw new DumpFormatException($"this is not valid YAML at column {fault.Start.Column}: {fault.Message}", _firstLine - 1 + fault.Start.Line);
        }
        catch (Exception fault) when (fault is InvalidOperationException or ArgumentOutOfRangeException)
        {
            // YamlDotNet's scanner throws these for some unclosed brackets, and for an escape beyond Unicode.
            throw new DumpFormatException("this is not valid YAML", _values.Line);
        }
    }

    private IEnumerable<DumpObject> Documents()
    {
        _text.BeginObject();
        _parser.Consume<StreamStart>();
        while (_parser.TryConsume<DocumentStart>(out _))
        {
            foreach (var found in Root())
            {
                yield return found;
            }

            _parser.Consume<DocumentEnd>();
        }
    }

    private IEnumerable<DumpObject> Root()
    {
        var document = new DumpDocument(_values.Line, _assumedKind);
        if (_parser.TryConsume<MappingStart>(out _))
        {
            return Members(document);
        }

        if (_parser.TryConsume<SequenceStart>(out _))
        {
            return Items(document).Concat(document.End());
        }

        _values.Read();
        return [];
    }

    private IEnumerable<DumpObject> Members(DumpDocument document)
    {
        while (!_parser.TryConsume<MappingEnd>(out _))
        {
            var (line, name) = (_values.Line, _values.ReadKey());

            // Outputs appended to one file with >> have no --- between them: a repeated key is all that marks the next.
            if (document.Has(name))
            {
                foreach (var found in document.End())
                {
                    yield return found;
                }

                document = new(line, _assumedKind);
            }

            if (name == "items" && _parser.TryConsume<SequenceStart>(out _))
            {
                foreach (var found in Items(document))
                {
                    yield return found;
                }
            }
            else
            {
                _text.BeginObject();
                document.Add(name, _values.Read());
            }
        }

        foreach (var found in document.End())
        {
            yield return found;
        }
    }

    private IEnumerable<DumpObject> Items(DumpDocument document)
    {
        document.IsList = true;
        while (!_parser.TryConsume<SequenceEnd>(out _))
        {
            _text.BeginObject();
            var line = _values.Line;
            foreach (var found in document.AddItem(_values.Read(), line))
            {
                yield return found;
            }
        }
    }
}
