using System.Diagnostics;

namespace Restow.Simulator.Storage;

/// <summary>
/// Runs a cluster's controllers: one step at a time, in order of due time, each under the cluster's lock.
/// The lock is let go between steps, so requests fall between them as they do on a real control plane.
/// </summary>
internal sealed class Agenda(Lock gate) : IAsyncDisposable
{
    private readonly PriorityQueue<(Action Step, bool Awaited), (TimeSpan Due, long Order)> _steps = new();
    private readonly HashSet<object> _queued = [];
    private readonly SemaphoreSlim _wake = new(0);
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private Task _running = Task.CompletedTask;
    private TaskCompletionSource? _idle;
    private long _order;
    private int _awaited;
    private bool _stopped;

    public TimeSpan Now => _clock.Elapsed;

    public void At(TimeSpan due, Action step) => Enqueue(due, step, awaited: true);

    public void After(TimeSpan delay, Action step) => At(Now + delay, step);

    /// <summary>As a controller's work queue does, drops the step if one with the same key is waiting.</summary>
    public void Once(object key, Action step, TimeSpan delay = default) => EnqueueOnce(key, step, delay, awaited: true);

    /// <summary>A retry may go on for ever, so the cluster counts as idle while it waits.</summary>
    public void Retry(object key, Action step, TimeSpan delay) => EnqueueOnce((key, nameof(Retry)), step, delay, awaited: false);

    /// <summary>Runs all that is due on the caller's thread, then carries on in the background.</summary>
    public void Start()
    {
        RunDue();
        _running = Task.Run(RunAsync);
    }

    /// <summary>Completes once no step is waiting, and fails if a step has.</summary>
    public Task WhenIdleAsync()
    {
        lock (gate)
        {
            return _awaited == 0 ? Task.CompletedTask
                : Task.WhenAny((_idle ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task, _running).Unwrap();
        }
    }

    public async ValueTask DisposeAsync()
    {
        lock (gate)
        {
            _stopped = true;
            _wake.Release();
        }

        await _running;
        _wake.Dispose();
    }

    private void EnqueueOnce(object key, Action step, TimeSpan delay, bool awaited)
    {
        if (_queued.Add(key))
        {
            Enqueue(Now + delay, Run, awaited);
        }

        void Run()
        {
            _queued.Remove(key);
            step();
        }
    }

    private void Enqueue(TimeSpan due, Action step, bool awaited)
    {
        _steps.Enqueue((step, awaited), (due, _order++));
        _awaited += awaited ? 1 : 0;
        if (!_stopped && _wake.CurrentCount == 0)
        {
            _wake.Release();
        }
    }

    private async Task RunAsync()
    {
        while (RunDue() is { } wait)
        {
            await _wake.WaitAsync(wait);
        }
    }

    /// <returns>The milliseconds until the next step is due, or null once stopped.</returns>
    private int? RunDue()
    {
        while (true)
        {
            lock (gate)
            {
                if (_stopped)
                {
                    return null;
                }

                if (!_steps.TryPeek(out var next, out var when))
                {
                    return Timeout.Infinite;
                }

                if (when.Due - Now is { Ticks: > 0 } wait)
                {
                    return (int)Math.Ceiling(Math.Min(wait.TotalMilliseconds, int.MaxValue));
                }

                _steps.Dequeue();
                next.Step();
                if (next.Awaited && --_awaited == 0)
                {
                    _idle?.SetResult();
                    _idle = null;
                }
            }
        }
    }
}
