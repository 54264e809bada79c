using System.Text;
using System.Text.RegularExpressions;

namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>Keeps the text that passes through it, to tell which kinds a file holds if it turns out not to parse.</summary>
internal sealed partial class KindScanner(Stream source) : ReadOnlyStream
{
    private List<byte>? _seen = [];

    /// <summary>The file is known to matter, so its text need not be kept.</summary>
    public void Stop() => _seen = null;

    public override int Read(Span<byte> buffer)
    {
        var count = source.Read(buffer);
        _seen?.AddRange(buffer[..count]);
        _seen = _seen?.Count > DumpLimits.ObjectBytes ? null : _seen;
        return count;
    }

    /// <summary>
    /// Reads the rest, and gives the kinds of the file's own lists and objects. Those that are indented further are references.
    /// </summary>
    /// <returns>Null if the file is too large to say.</returns>
    public IReadOnlyList<string>? Kinds()
    {
        var buffer = new byte[1 << 16];
        while (_seen is not null && Read(buffer) > 0)
        {
            // Read keeps what it passes on.
        }

        if (_seen is null)
        {
            return null;
        }

        // A mention that does not open its line, as in JSON with no line breaks, counts as the file's own.
        var mentions = KindField().Matches(Encoding.UTF8.GetString([.. _seen]))
            .Select(match => (Kind: match.Groups["kind"].Value, Indent: match.Groups["indent"] is { Success: true } indent ? indent.Length : -1))
            .ToList();
        var least = mentions.Where(each => each is { Kind: not "List", Indent: >= 0 }).Select(each => each.Indent).DefaultIfEmpty().Min();
        return [.. mentions.Where(each => each.Indent <= least).Select(each => each.Kind).Distinct()];
    }

    [GeneratedRegex("""(^(?<indent>[ \t]*(- )?)"?|[{,][ \t]*")kind"?:[ \t]*["']?(?<kind>\w+)""", RegexOptions.Multiline)]
    private static partial Regex KindField();
}
