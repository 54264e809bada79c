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
    /// <param name="skip">Is told of a broken file that plays no part in a plan.</param>
    /// <param name="cutShort">Is told where a dump ends inside a container's log.</param>
    /// <exception cref="InputException">The file cannot be read.</exception>
    public void Read(Action<DumpFile, DumpObject> take, Action<string> skip, Action<string> cutShort)
    {
        try
        {
            using var source = Open();
            var packed = new ByteWindow(source);
            using var gzip = packed.Head() is [0x1F, 0x8B, ..] ? new GZipStream(packed, CompressionMode.Decompress) : null;
            var bytes = gzip is null ? packed : new ByteWindow(gzip);
            if (!IsArchiveMember && bytes.Head() is { Length: >= 512 } block && block[257..].StartsWith("ustar"u8))
            {
                ReadArchive(bytes, member => member.Read(take, skip, cutShort));
                return;
            }

            using var decoded = DumpText.Decode(bytes);
            ReadText(decoded, take, skip);
            if (decoded.CutAt is { } line)
            {
                cutShort($"{Name} ends inside the container logs that start on line {line}");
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

    private void ReadText(Stream decoded, Action<DumpFile, DumpObject> take, Action<string> skip)
    {
        using var scanner = new KindScanner(decoded);
        var text = new ByteWindow(scanner);
        var head = Encoding.UTF8.GetString(text.Head());
        var opensAsObjects = DumpText.LooksLikeObjects(head);
        try
        {
            foreach (var found in opensAsObjects || Relevance != Relevance.Possible ? Parse(text, head) : [])
            {
                if (DumpPaths.IsNeeded(found.Kind))
                {
                    scanner.Stop();
                }

                take(this, found);
            }
        }
        catch (DumpFormatException fault)
        {
            var cause = TrueCause(fault, head);
            if (MayPlayAPart(scanner.Kinds(), cause, opensAsObjects))
            {
                throw cause;
            }

            skip(cause.DescribeIn(Name));
        }
    }

    /// <summary>JSON that is broken at its very start passes for YAML, and then fails as that.</summary>
    private DumpFormatException TrueCause(DumpFormatException fault, string head)
    {
        var meantAsJson = head.TrimStart() is ['{' or '[', ..] || (DumpPaths.IsNamedJson(Name) && !DumpText.LooksLikeObjects(head));
        var passedForYaml = !DumpText.IsJson(head) && !head.Contains('\0', StringComparison.Ordinal);
        return (meantAsJson && passedForYaml ? JsonDump.FaultIn(Encoding.UTF8.GetBytes(head)) : null) ?? fault;
    }

    /// <param name="kinds">Those that the file states; null if it has a kind that plans need, or nobody can say.</param>
    private bool MayPlayAPart(IReadOnlyList<string>? kinds, DumpFormatException fault, bool opensAsObjects)
    {
        if (DumpPaths.NamesOtherKind(Name) && kinds is not null)
        {
            return false;
        }

        if (kinds is null || DumpPaths.KindNamedBy(Name) is not null || kinds.Any(DumpPaths.IsNeeded))
        {
            return true;
        }

        // Only a typed list promises that its missing part is of the same kind.
        var isTypedList = kinds.Any(kind => kind is [_, .., 'L', 'i', 's', 't']);
        var isKnownToBeOther = kinds.Any(kind => kind != "List") && (isTypedList || !fault.IsCutShort);
        return !isKnownToBeOther && (opensAsObjects || Relevance == Relevance.Certain);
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

    private void ReadArchive(ByteWindow bytes, Action<DumpFile> read)
    {
        using var archive = new TarReader(bytes);
        while (archive.GetNextEntry() is { } entry)
        {
            if (entry.DataStream is { } data && DumpPaths.RelevanceOf(entry.Name, nested: true) is { } relevance)
            {
                // The window keeps the member's reader from closing a stream that the archive still needs.
                read(new DumpFile($"{Name}/{entry.Name}", () => new ByteWindow(data), relevance) { IsArchiveMember = true });
            }
        }
    }
}

/// <summary>How sure it is, before it is opened, that a file is meant to hold Kubernetes objects.</summary>
internal enum Relevance
{
    /// <summary>Read only if it opens as Kubernetes objects do.</summary>
    Possible,

    /// <summary>JSON or YAML deep in a bundle, where other tools' files lie too.</summary>
    Likely,

    /// <summary>A fault in it is fatal, unless it is seen to hold other kinds only.</summary>
    Certain,
}
