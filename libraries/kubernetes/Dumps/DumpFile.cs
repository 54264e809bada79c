using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using Restow.Contracts;
using Restow.Kubernetes.Dumps.Formats;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Dumps;

/// <summary>One file of a dump, or one member of an archive.</summary>
/// <param name="Name">What messages call it.</param>
internal sealed record DumpFile(string Name, Func<Stream> Open, Relevance Relevance)
{
    // Without this a gzip file that is cut short just ends early.
    static DumpFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    private bool IsArchiveMember { get; init; }

    /// <summary>Hands each object to <paramref name="take"/>, with the file or archive member that holds it.</summary>
    /// <param name="skip">Is told of a broken file that seems to hold no Kubernetes objects.</param>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public void Read(Action<DumpFile, DumpObject> take, Action<string> skip)
    {
        var matters = Relevance == Relevance.Certain;
        try
        {
            using var source = Open();
            var packed = new ByteWindow(source);
            using var gzip = packed.Head() is [0x1F, 0x8B, ..] ? new GZipStream(packed, CompressionMode.Decompress) : null;
            var bytes = gzip is null ? packed : new ByteWindow(gzip);
            if (!IsArchiveMember && bytes.Head() is { Length: >= 512 } block && block[257..].StartsWith("ustar"u8))
            {
                matters = true;
                ReadArchive(bytes, take, skip);
                return;
            }

            var text = DumpText.Decode(bytes);
            var head = Encoding.UTF8.GetString(text.Head());
            matters |= DumpText.LooksLikeObjects(head);
            if (matters || Relevance == Relevance.Likely)
            {
                foreach (var found in Parse(text, head))
                {
                    matters = true;
                    take(this, found);
                }
            }
        }
        catch (DumpFormatException fault) when (!matters && !fault.IsLimit)
        {
            if (Relevance == Relevance.Likely)
            {
                skip(fault.DescribeIn(Name));
            }
        }
        catch (DumpFormatException fault)
        {
            throw new InputException(fault.DescribeIn(Name), fault);
        }
        catch (InvalidOperationException fault) when (JsonText.IsInvalid(fault))
        {
            throw new InputException($"{Name}: it holds text that is not valid UTF-8", fault);
        }
        catch (Exception fault) when (fault is InvalidDataException or EndOfStreamException)
        {
            throw new InputException($"{Name}: the archive is damaged or cut short", fault);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{Name}: it cannot be read: {fault.Message}", fault);
        }
    }

    private IEnumerable<DumpObject> Parse(ByteWindow text, string head)
    {
        if (head.Contains('\0', StringComparison.Ordinal))
        {
            throw new DumpFormatException(head.StartsWith("PK", StringComparison.Ordinal)
                ? "this is a zip archive; unpack it and give the folder"
                : "this is not JSON, YAML, gzip or tar");
        }

        for (var messages = DumpText.LeadingMessages(head); messages > 0; messages--)
        {
            text.ConsumeLine();
        }

        var assumedKind = DumpPaths.KindNamedBy(Name);
        return DumpText.IsJson(head) ? new JsonDump(text, assumedKind).Read() : new YamlDump(text, assumedKind).Read();
    }

    private void ReadArchive(ByteWindow bytes, Action<DumpFile, DumpObject> take, Action<string> skip)
    {
        using var archive = new TarReader(bytes);
        while (archive.GetNextEntry() is { } entry)
        {
            if (entry.DataStream is { } data && DumpPaths.RelevanceOf(entry.Name, nested: true) is { } relevance)
            {
                // The window keeps the member's reader from closing a stream that the archive still needs.
                new DumpFile($"{Name}/{entry.Name}", () => new ByteWindow(data), relevance) { IsArchiveMember = true }.Read(take, skip);
            }
        }
    }
}

/// <summary>How sure it is, before it is opened, that a file is meant to hold Kubernetes objects.</summary>
internal enum Relevance
{
    /// <summary>Read only if it opens as Kubernetes objects do.</summary>
    Possible,

    /// <summary>JSON or YAML deep in a bundle, where other tools' files lie too. If broken, it is fatal only if it opens as Kubernetes objects do.</summary>
    Likely,

    /// <summary>Any fault in it is fatal.</summary>
    Certain,
}
