using System.Threading.RateLimiting;

namespace Restow.Planner.Plans;

/// <summary>One frontier is searched at a time, and each caller has one place in the queue for it.</summary>
internal sealed class FrontierTurns : IDisposable
{
    private static readonly ConcurrencyLimiterOptions OneAtATime = new() { PermitLimit = 1, QueueLimit = int.MaxValue };

    private readonly PartitionedRateLimiter<string> _byCaller = PartitionedRateLimiter.Create<string, string>(
        caller => RateLimitPartition.GetConcurrencyLimiter(caller, _ => OneAtATime));

    private readonly ConcurrencyLimiter _all = new(OneAtATime);

    public async Task<T> RunAsync<T>(string caller, Func<Task<T>> search, CancellationToken cancellation)
    {
        using var place = await _byCaller.AcquireAsync(caller, cancellationToken: cancellation);
        using var turn = await _all.AcquireAsync(cancellationToken: cancellation);
        return await search();
    }

    public void Dispose()
    {
        _byCaller.Dispose();
        _all.Dispose();
    }
}
