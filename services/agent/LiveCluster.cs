using Restow.Agent.Api;
using Restow.Agent.Inventory;

namespace Restow.Agent;

/// <summary>What a step works with. It decides on what the API says; the cache mostly tells it when to look.</summary>
internal sealed record LiveCluster(ClusterApi Api, ClusterCache Cache, AgentSettings Settings, HttpClient Http, TimeProvider Time)
{
    public string Name => Settings.Cluster;

    public DateTimeOffset Now => Time.GetUtcNow();

    /// <summary>How long a wait goes without looking, in case a watch has gone quiet.</summary>
    public TimeSpan Poll => Settings.Heartbeat;
}
