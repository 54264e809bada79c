using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Inventory;

internal interface IClusterInventory
{
    ClusterCache Cache { get; }

    /// <summary>A partial view would make nodes look empty, so nothing is reported unless this holds.</summary>
    bool IsCurrent { get; }

    Task RelistAsync();
}

/// <summary>Watches every kind that Restow needs, and polls the optional ones.</summary>
internal sealed class ClusterInventory : BackgroundService, IClusterInventory
{
    private readonly List<KindWatcher> _watchers;
    private readonly ClusterApi _api;
    private readonly ClusterApi _machines;
    private readonly TimeSpan _pollInterval;
    private readonly TimeProvider _time;
    private volatile bool _hasPolled;

    /// <param name="machines">The management cluster, if that is another.</param>
    public ClusterInventory(ClusterApi api, AgentSettings settings, TimeProvider time, ILogger log, ClusterApi? machines = null)
    {
        (_api, _machines, _pollInterval, _time) = (api, machines ?? api, settings.PollInterval, time);
        Cache = new ClusterCache(time);
        _watchers = [.. ResourceKinds.All.Select(kind => new KindWatcher(kind, api, Cache, settings, time, log))];
    }

    public ClusterCache Cache { get; }

    public bool IsCurrent => _hasPolled && _watchers.TrueForAll(watcher => watcher.IsCurrent);

    /// <summary>Also reads the other owners that the cluster is known to have, as a poll may be a minute old.</summary>
    public Task RelistAsync()
    {
        var owners = Cache.Facts().OfType<WorkloadFact>().Select(fact => fact.Kind).ToHashSet();
        var polls = ResourceKinds.OtherOwners.Where(kind => owners.Contains(kind.Kind)).Select(kind => PollAsync(kind, CancellationToken.None));
        return Task.WhenAll(_watchers.Select(watcher => watcher.RelistAsync()).Concat(polls));
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken) =>
        await Task.WhenAll(_watchers.Select(watcher => watcher.RunAsync(stoppingToken)).Append(PollAsync(stoppingToken)))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private async Task PollAsync(CancellationToken stopping)
    {
        while (true)
        {
            await Task.WhenAll(ResourceKinds.Optional.Select(kind => PollAsync(kind, stopping))).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            _hasPolled = true;
            await Task.Delay(_pollInterval, _time, stopping);
        }
    }

    private async Task PollAsync(ResourceKind kind, CancellationToken stopping)
    {
        var api = ResourceKinds.OfClusterApi.Contains(kind) ? _machines : _api;
        var (facts, unread) = await OptionalKinds.ReadAsync(api, kind, item => Cache.Mapper.Map(kind.Kind, item)!, stopping);
        if (facts is not null)
        {
            Cache.Replace(kind.Kind, facts);
        }

        Cache.Set(new UnreadKindFact { Name = kind.Kind }.Key, unread);
    }
}
