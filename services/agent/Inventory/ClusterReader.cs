using System.Text.Json;
using Restow.Agent.Api;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Mapping;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Inventory;

/// <summary>One look at a cluster, with no agent running.</summary>
internal static class ClusterReader
{
    public static async Task<ClusterFacts> ReadAsync(AgentSettings settings, CancellationToken cancellation)
    {
        var mapper = new FactMapper();
        var (facts, unread) = await ReadAsync(settings, (kind, item) => mapper.Map(kind.Kind, item)!, cancellation);
        return new ClusterFacts(settings.Cluster, [.. facts, .. unread]);
    }

    /// <summary>Every object that Restow reads, and the optional kinds that it could not.</summary>
    public static async Task<(List<T> Items, List<UnreadKindFact> Unread)> ReadAsync<T>(
        AgentSettings settings, Func<ResourceKind, JsonElement, T> map, CancellationToken cancellation)
    {
        var required = await ForEachAsync(ResourceKinds.All, settings, (api, kind) => api.ListAllAsync(kind, item => map(kind, item), cancellation));
        var optional = await ForEachAsync(
            ResourceKinds.Optional, settings, (api, kind) => OptionalKinds.ReadAsync(api, kind, item => map(kind, item), cancellation));
        return (
            [.. required.SelectMany(kind => kind.Items), .. optional.SelectMany(kind => kind.Items ?? [])],
            [.. optional.Select(kind => kind.Unread).OfType<UnreadKindFact>()]);
    }

    /// <summary>Throws what an agent would only log: that the cluster is out of reach, or a kind is forbidden.</summary>
    public static Task CheckAccessAsync(AgentSettings settings, CancellationToken cancellation) => ForEachAsync(ResourceKinds.All, settings, async (api, kind) =>
    {
        await api.ProbeAsync(kind, cancellation);
        return kind;
    });

    private static async Task<T[]> ForEachAsync<T>(IEnumerable<ResourceKind> kinds, AgentSettings settings, Func<ClusterApi, ResourceKind, Task<T>> read)
    {
        // A person is waiting, so retries are brief.
        using var api = new ClusterApi(KubeConfig.Load(settings.Kubeconfig, settings.Context), settings.RetryDelay / 5, TimeProvider.System);
        try
        {
            return await Task.WhenAll(kinds.Select(kind => read(api, kind)));
        }
        catch (ClusterException error)
        {
            throw new ClusterException($"{settings.Cluster}: {error.Message}", error.Status, error);
        }
    }
}
