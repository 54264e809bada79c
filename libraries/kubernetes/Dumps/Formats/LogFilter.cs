namespace Restow.Kubernetes.Dumps.Formats;

/// <summary>
/// Takes out the container logs that <c>kubectl cluster-info dump</c> prints between its lists: they may hold anything,
/// Kubernetes objects included. Their line breaks stay, so that errors name the right line.
/// </summary>
internal sealed class LogFilter(ByteWindow source) : ReadOnlyStream
{
    private long _lineBreaksOwed;

    /// <summary>The line of a log that the dump ends in. What came before it is whole, but more was to follow.</summary>
    public long? CutAt { get; private set; }

    private static ReadOnlySpan<byte> Start => "\n==== START logs for "u8;

    // A log need not end in a line break, so this can stand anywhere in a line.
    private static ReadOnlySpan<byte> End => "==== END logs for "u8;

    public override int Read(Span<byte> buffer)
    {
        if (_lineBreaksOwed == 0 && source.Peek(Start.Length).StartsWith(Start))
        {
            SkipLogs();
        }

        if (_lineBreaksOwed > 0)
        {
            var breaks = (int)Math.Min(buffer.Length, _lineBreaksOwed);
            buffer[..breaks].Fill((byte)'\n');
            _lineBreaksOwed -= breaks;
            return breaks;
        }

        var clear = source.Bytes.IndexOf(Start) is >= 0 and var next ? next : LengthBeforePartOf(Start);
        return source.Read(buffer[..Math.Min(buffer.Length, clear)]);
    }

    private void SkipLogs()
    {
        var firstLine = source.Line;
        do
        {
            while (source.Peek(End.Length).IndexOf(End) < 0)
            {
                source.Consume(LengthBeforePartOf(End));
                if (source.SourceEnded && source.Bytes.IsEmpty)
                {
                    CutAt = firstLine + 1;
                    return;
                }
            }

            source.Consume(source.Bytes.IndexOf(End));
            source.ConsumeLine();
        }
        while (source.Peek(Start.Length).StartsWith(Start[1..]));
        _lineBreaksOwed = source.Line - firstLine;
    }

    /// <summary>The window's last bytes could be the first of a marker.</summary>
    private int LengthBeforePartOf(ReadOnlySpan<byte> marker) => source.SourceEnded ? source.Bytes.Length : source.Bytes.Length - marker.Length + 1;
}
