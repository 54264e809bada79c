using System.Collections.Concurrent;

namespace Restow.Agent.Moves;

/// <summary>Limits the pods that are starting at once, by node and by cluster.</summary>
internal sealed class StartGate(AgentSettings settings) : IDisposable
{
    private readonly SemaphoreSlim _cluster = new(settings.MaxStartingPerCluster);
    private readonly ConcurrentDictionary<string, SemaphoreSlim> _nodes = [];

    /// <summary>Completes at once if there is a place. The node comes first, so that a full node blocks no other.</summary>
    public async Task EnterAsync(string node, CancellationToken cancellation)
    {
        await _nodes.GetOrAdd(node, _ => new SemaphoreSlim(settings.MaxStartingPerNode)).WaitAsync(cancellation);
        await _cluster.WaitAsync(cancellation);
    }

    public void Leave(string node)
    {
        _cluster.Release();
        _nodes[node].Release();
    }

    public void Dispose()
    {
        foreach (var semaphore in _nodes.Values.Append(_cluster))
        {
            semaphore.Dispose();
        }
    }
}
