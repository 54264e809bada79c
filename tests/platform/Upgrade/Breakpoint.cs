using Restow.Simulator;
using Restow.Testing;

namespace Restow.Platform.Tests.Upgrade;

/// <summary>
/// Halts a run at a chosen request. That request takes effect, but no cluster answers it or any later one until the
/// breakpoint is disposed.
/// </summary>
internal sealed class Breakpoint : IDisposable
{
    private readonly TaskCompletionSource _reached = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _released = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public Breakpoint(SimulatedFleet fleet, Func<ApiRequest, Task<bool>> isDue)
    {
        foreach (var cluster in fleet.Clusters)
        {
            cluster.Faults.AfterRequest = async request =>
            {
                if (_reached.Task.IsCompleted || await isDue(request))
                {
                    _reached.TrySetResult();
                    await _released.Task;
                }

                return null;
            };
        }
    }

    public Task UntilReachedAsync() =>
        Eventually.HoldsAsync(() => _reached.Task.IsCompleted, "the breakpoint is reached");

    public void Dispose() => _released.TrySetResult();
}
