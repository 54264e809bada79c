using System.Text.Json;
using Restow.Agent.Api;
using Restow.Agent.Inventory;
using Restow.Agent.Steps;
using Restow.Contracts.Facts;

namespace Restow.Agent;

/// <summary>What a step works with. It decides on what the API says; the cache mostly tells it when to look.</summary>
internal sealed record LiveCluster(ClusterApi Api, IClusterInventory Inventory, AgentSettings Settings, HttpClient Http, TimeProvider Time)
{
    /// <summary>Where Cluster API's objects are.</summary>
    public ClusterApi MachinesApi { get; init; } = Api;

    /// <summary>For changes to the size of a pool, by its name. Each must see the one before it.</summary>
    public Turns<string> Pools { get; } = new();

    public string Name => Settings.Cluster;

    public ClusterCache Cache => Inventory.Cache;

    public DateTimeOffset Now => Time.GetUtcNow();

    /// <summary>How long a wait goes without looking, in case a watch has gone quiet.</summary>
    public TimeSpan Poll => Settings.Heartbeat;

    /// <summary>A partial view shows room that is not there, so the step is held up and tried again.</summary>
    public ClusterFacts CurrentFacts() =>
        Inventory.IsCurrent ? new(Name, Cache.Facts()) : throw new ClusterException("The agent does not see the whole cluster yet: a list or a watch is outstanding.");

    public T FactOf<T>(KubeObject item)
        where T : Fact => (T)Cache.Mapper.Map(item.Kind.Kind, JsonSerializer.SerializeToElement(item.Json))!;

    /// <summary>Between two looks at something that no watch follows.</summary>
    public Task PauseAsync(CancellationToken cancellation) => Task.Delay(Poll / 6, Time, cancellation);

    /// <summary>Until the signal, the time, or the next poll.</summary>
    public async Task WaitAsync(Task signal, DateTimeOffset until, CancellationToken cancellation)
    {
        var left = TimeSpan.FromMilliseconds(Math.Clamp((until - Now).TotalMilliseconds + 1, 1, Math.Max(1, Poll.TotalMilliseconds)));
        await signal.WaitAsync(left, Time, cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
