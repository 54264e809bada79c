using System.Collections.Concurrent;

namespace Restow.Agent.Steps;

/// <summary>Lets so many callers at a time work on each key.</summary>
internal sealed class Turns<TKey>(int places = 1)
    where TKey : notnull
{
    // A semaphore whose wait handle is never asked for needs no disposing.
    private readonly ConcurrentDictionary<TKey, SemaphoreSlim> _byKey = [];

    /// <summary>Completes at once if there is a place. Disposing the result gives it back, and a second time does nothing.</summary>
    public async Task<IDisposable> TakeAsync(TKey key, CancellationToken cancellation)
    {
        var semaphore = _byKey.GetOrAdd(key, _ => new SemaphoreSlim(places));
        await semaphore.WaitAsync(cancellation);
        return new Turn(semaphore);
    }

    private sealed class Turn(SemaphoreSlim semaphore) : IDisposable
    {
        private SemaphoreSlim? _held = semaphore;

        public void Dispose() => Interlocked.Exchange(ref _held, null)?.Release();
    }
}
