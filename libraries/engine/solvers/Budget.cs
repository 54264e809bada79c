using System.Diagnostics;
using Restow.Contracts.Plans;

namespace Restow.Solvers;

/// <summary>When solving must end. Under a work limit the clock plays no part, so that a run repeats exactly.</summary>
internal sealed class Budget
{
    private readonly long _started;
    private readonly double _seconds;

    public Budget(PlanningOptions options, CancellationToken cancellation)
        : this(options.WorkLimit is null ? options.TimeLimitSeconds : double.PositiveInfinity, options.WorkLimit, cancellation)
    {
    }

    private Budget(double seconds, long? work, CancellationToken cancellation)
    {
        _started = Stopwatch.GetTimestamp();
        _seconds = seconds;
        Work = work;
        Cancellation = cancellation;
    }

    /// <summary>In steps of the search: one step tries one change to a plan.</summary>
    public long? Work { get; }

    public CancellationToken Cancellation { get; }

    public double SecondsSpent => Stopwatch.GetElapsedTime(_started).TotalSeconds;

    public double SecondsLeft => Math.Max(0, _seconds - SecondsSpent);

    public bool IsOver => Cancellation.IsCancellationRequested || SecondsLeft <= 0;

    /// <summary>The same, with all of its time left.</summary>
    public Budget Anew() => new(_seconds, Work, Cancellation);

    /// <summary>A share of the time that is left, or of the work limit.</summary>
    public Budget Share(double share) => new(SecondsLeft * share, Work is { } work ? Math.Max(1, (long)(work * share)) : null, Cancellation);
}
