using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Restow.Agent.Api;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Inventory;

internal interface IClusterInventory
{
    ClusterCache Cache { get; }

    /// <summary>A partial view would make nodes look empty, so nothing is reported unless this holds.</summary>
    bool IsCurrent { get; }

    Task RelistAsync();
}

/// <summary>Watches every kind that Restow reads.</summary>
internal sealed class ClusterInventory : BackgroundService, IClusterInventory
{
    private readonly List<KindWatcher> _watchers;

    public ClusterInventory(ClusterApi api, AgentSettings settings, TimeProvider time, ILogger log)
    {
        Cache = new ClusterCache(time);
        _watchers = [.. ResourceKinds.All.Select(kind => new KindWatcher(kind, api, Cache, settings, time, log))];
    }

    public ClusterCache Cache { get; }

    public bool IsCurrent => _watchers.TrueForAll(watcher => watcher.IsCurrent);

    public Task RelistAsync() => Task.WhenAll(_watchers.Select(watcher => watcher.RelistAsync()));

    protected override async Task ExecuteAsync(CancellationToken stoppingToken) =>
        await Task.WhenAll(_watchers.Select(watcher => watcher.RunAsync(stoppingToken))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
}
