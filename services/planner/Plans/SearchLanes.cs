using Restow.Contracts.Plans;

namespace Restow.Planner.Plans;

/// <summary>Searches are grouped by how long they may take, so that each waits only for others of its own length.</summary>
internal enum SearchLane
{
    Short,
    Medium,
    Long,
}

/// <summary>Runs one piece of work in each lane, in the background. One worker owns it, and calls it from its rounds.</summary>
internal sealed class SearchLanes
{
    private const double ShortSeconds = 30;
    private const double MediumSeconds = 600;

    // A work limit has no clock. This is about half the pace that was measured on 100 nodes.
    private const double StepsPerSecond = 1_000_000;

    private readonly Dictionary<SearchLane, Task> _running = [];

    public static SearchLane Of(PlanningOptions options) => (options.WorkLimit / StepsPerSecond ?? options.TimeLimitSeconds) switch
    {
        <= ShortSeconds => SearchLane.Short,
        <= MediumSeconds => SearchLane.Medium,
        _ => SearchLane.Long,
    };

    public bool IsFree(SearchLane lane) => !_running.ContainsKey(lane);

    public void Start(SearchLane lane, Task work) => _running.Add(lane, work);

    /// <summary>Frees the lanes whose work has ended, and throws what that work threw.</summary>
    public async Task CollectAsync()
    {
        foreach (var (lane, work) in _running.Where(running => running.Value.IsCompleted).ToList())
        {
            _running.Remove(lane);
            await work;
        }
    }

    public Task WhenIdle() => Task.WhenAll(_running.Values);
}
