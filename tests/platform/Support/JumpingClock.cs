namespace Restow.Platform.Tests.Support;

/// <summary>Runs as the real clock does, and jumps when told to. Timers keep real time, so hours can pass while heartbeats go on.</summary>
internal sealed class JumpingClock(DateTimeOffset start) : TimeProvider
{
    private long _offset = (start - System.GetUtcNow()).Ticks;

    public override DateTimeOffset GetUtcNow() => base.GetUtcNow().AddTicks(Interlocked.Read(ref _offset));

    public void Jump(TimeSpan span) => Interlocked.Add(ref _offset, span.Ticks);

    public void JumpTo(DateTimeOffset time) => Jump(time - GetUtcNow());
}
