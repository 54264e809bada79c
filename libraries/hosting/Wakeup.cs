namespace Restow.Hosting;

/// <summary>Cuts a loop's rest short. A call made while the loop works ends its next rest, so none is missed.</summary>
internal sealed class Wakeup
{
    private TaskCompletionSource _signal = NewSignal();

    public void Wake() => Volatile.Read(ref _signal).TrySetResult();

    public async Task RestAsync(TimeSpan atMost, TimeProvider time, CancellationToken cancellation)
    {
        await _signal.Task.WaitAsync(atMost, time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        cancellation.ThrowIfCancellationRequested();
        if (_signal.Task.IsCompleted)
        {
            Volatile.Write(ref _signal, NewSignal());
        }
    }

    private static TaskCompletionSource NewSignal() => new(TaskCreationOptions.RunContinuationsAsynchronously);
}
