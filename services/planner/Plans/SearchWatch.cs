using System.Runtime.CompilerServices;
using Restow.Store;

namespace Restow.Planner.Plans;

/// <summary>Stops a search that is no longer wanted. Any replica may have taken that order, so the database is asked.</summary>
internal static class SearchWatch
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(400);

    /// <summary>Null if the search was stopped. It has let go of its threads when this returns.</summary>
    public static async Task<T?> RunAsync<T>(
        Func<CancellationToken, Task<T>> search, Func<Task<bool>> isWanted, TimeProvider time, CancellationToken stopping)
        where T : class
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var running = search(stop.Token);
        try
        {
            do
            {
                await EndOf(running.WaitAsync(Interval, time, stopping));
                stopping.ThrowIfCancellationRequested();
            }
            while (!running.IsCompleted && await IsWantedOrUnknownAsync(isWanted));

            return running.IsCompleted ? await running : null;
        }
        finally
        {
            await stop.CancelAsync();
            await EndOf(running);
        }
    }

    private static ConfiguredTaskAwaitable EndOf(Task task) => task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    // An outage of the database is no reason to throw hours of search away.
    private static async Task<bool> IsWantedOrUnknownAsync(Func<Task<bool>> isWanted)
    {
        try
        {
            return await isWanted();
        }
        catch (Exception error) when (DatabaseOutage.Is(error))
        {
            return true;
        }
    }
}
