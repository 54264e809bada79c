namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>Lets a reader look ahead in a stream that cannot seek, such as a pipe. It counts lines and holds the size limits.</summary>
internal sealed class ByteWindow(Stream source) : ReadOnlyStream
{
    private const int HeadBytes = 8192;

    private byte[] _buffer = new byte[1 << 16];
    private int _start;
    private int _end;
    private long _consumed;
    private (long Offset, long Line)? _currentObject;

    /// <summary>What has been read from the source and not yet consumed.</summary>
    public ReadOnlySpan<byte> Bytes => _buffer.AsSpan(_start, _end - _start);

    public bool SourceEnded { get; private set; }

    /// <summary>The line that <see cref="Bytes"/> begins on.</summary>
    public long Line { get; private set; } = 1;

    /// <summary>Enough of what comes next to tell its format.</summary>
    public ReadOnlySpan<byte> Head() => Peek(HeadBytes) is { Length: > HeadBytes } more ? more[..HeadBytes] : Bytes;

    /// <summary>At least this many bytes, unless the source ends first.</summary>
    public ReadOnlySpan<byte> Peek(int count)
    {
        while (Bytes.Length < count && !SourceEnded)
        {
            Extend();
        }

        return Bytes;
    }

    /// <summary>Starts the count towards the size limit of one object.</summary>
    public void BeginObject() => _currentObject = (_consumed, Line);

    public void Consume(int count)
    {
        Line += Bytes[..count].Count((byte)'\n');
        _start += count;
        _consumed += count;
    }

    public void ConsumeLine()
    {
        while (Peek(1).Length > 0 && !Bytes.Contains((byte)'\n'))
        {
            Consume(Bytes.Length);
        }

        Consume(Bytes.IndexOf((byte)'\n') + 1);
    }

    /// <summary>Reads on, at least doubling a window that is more than half full, so that parsing it again stays linear.</summary>
    public void Extend()
    {
        var held = Bytes.Length;
        if (_currentObject is var (offset, line) && _consumed + held - offset >= DumpLimits.ObjectBytes)
        {
            throw DumpLimits.ObjectTooLarge(line);
        }

        if (_consumed > DumpLimits.FileBytes)
        {
            throw DumpLimits.FileTooLarge();
        }

        var target = held > _buffer.Length / 2 && _buffer.Length < DumpLimits.ObjectBytes ? new byte[_buffer.Length * 2] : _buffer;
        Bytes.CopyTo(target);
        var wanted = target.Length - held;
        var read = source.ReadAtLeast(target.AsSpan(held), wanted, throwOnEndOfStream: false);
        (_buffer, _start, _end, SourceEnded) = (target, 0, held + read, read < wanted);
    }

    public override int Read(Span<byte> buffer)
    {
        var count = Math.Min(buffer.Length, Peek(1).Length);
        Bytes[..count].CopyTo(buffer);
        Consume(count);
        return count;
    }
}
