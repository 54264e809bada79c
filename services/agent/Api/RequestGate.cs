namespace Restow.Agent.Api;

/// <summary>Limits the requests in flight. When the API server is the bottleneck, work that is nearer its end goes first.</summary>
internal sealed class RequestGate(int places)
{
    private readonly Lock _lock = new();
    private readonly PriorityQueue<TaskCompletionSource, (int Rank, long Arrival)> _waiting = new();
    private int _free = places;
    private long _arrivals;

    /// <summary>Of the requests that the present task makes. The lowest goes first.</summary>
    public static AsyncLocal<int> Rank { get; } = new();

    public async Task EnterAsync(CancellationToken cancellation)
    {
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lock (_lock)
        {
            if (_free > 0)
            {
                _free--;
                return;
            }

            _waiting.Enqueue(turn, (Rank.Value, _arrivals++));
        }

        await using (cancellation.Register(() => turn.TrySetCanceled(cancellation)))
        {
            await turn.Task;
        }
    }

    public void Leave()
    {
        lock (_lock)
        {
            while (_waiting.TryDequeue(out var next, out _))
            {
                if (next.TrySetResult())
                {
                    return;
                }
            }

            _free++;
        }
    }
}
