using Restow.Contracts.Facts;
using Restow.Contracts.Messages;

namespace Restow.Planner.Fleet;

internal sealed record ClusterState(ClusterFacts Facts, bool IsFresh, DateTimeOffset? CurrentAt, bool MovesAllowed);

/// <summary>What the agents have reported. It lives in memory; after a restart their next heartbeats rebuild it.</summary>
internal sealed class FleetView(PlannerSettings settings, TimeProvider time)
{
    private readonly Lock _lock = new();
    private readonly SortedDictionary<string, ClusterView> _clusters = new(StringComparer.Ordinal);
    private readonly DateTimeOffset _startedAt = time.GetUtcNow();

    private TimeSpan Gap => settings.Heartbeat * 2;

    public void Take(InventoryChunk chunk)
    {
        lock (_lock)
        {
            ViewOf(chunk.Cluster).Take(chunk, time.GetUtcNow());
        }
    }

    /// <summary>True if the agent should now be asked for a snapshot: it speaks, but what it says does not fit the view.</summary>
    public bool Take(InventoryDelta delta)
    {
        lock (_lock)
        {
            var (view, now) = (ViewOf(delta.Cluster), time.GetUtcNow());
            view.Take(delta, now);
            var ask = !(now - view.CurrentAt <= Gap || now - view.LastChunkAt <= Gap || now - view.SnapshotAskedAt <= Gap);
            view.SnapshotAskedAt = ask ? now : view.SnapshotAskedAt;
            return ask;
        }
    }

    public IReadOnlyList<ClusterState> Clusters()
    {
        lock (_lock)
        {
            return [.. _clusters.Values.Select(view => new ClusterState(view.Freeze(), IsFresh(view), view.CurrentAt, view.MovesAllowed))];
        }
    }

    /// <summary>For each cluster that has been whole, how long ago it last was.</summary>
    public IReadOnlyList<(string Name, TimeSpan Age)> Ages()
    {
        lock (_lock)
        {
            return [.. _clusters.Where(cluster => cluster.Value.CurrentAt is not null).Select(cluster => (cluster.Key, time.GetUtcNow() - cluster.Value.CurrentAt!.Value))];
        }
    }

    /// <summary>False shortly after the start, while clusters may be missing only because they have not been heard yet.</summary>
    public bool IsWhole(IReadOnlyList<string> expected)
    {
        lock (_lock)
        {
            var uptime = time.GetUtcNow() - _startedAt;
            return uptime > settings.SilentAfter
                || ((expected.Count > 0 || uptime > Gap) && expected.Union(_clusters.Keys).All(name => _clusters.GetValueOrDefault(name)?.CurrentAt is not null));
        }
    }

    public bool HasAnswered(string cluster, Guid relistId)
    {
        lock (_lock)
        {
            return _clusters.TryGetValue(cluster, out var view) && IsFresh(view) && view.Answers.Contains(relistId);
        }
    }

    /// <summary>True as well of a cluster that has not been heard, since nothing says otherwise.</summary>
    public bool TakesBatches(string cluster)
    {
        lock (_lock)
        {
            return _clusters.GetValueOrDefault(cluster) is not { CurrentAt: not null, TakesBatches: false };
        }
    }

    /// <summary>False if the cluster is silent, and nothing can be said of the node.</summary>
    public bool TryFindNode(string cluster, string name, out NodeFact? node)
    {
        lock (_lock)
        {
            var view = _clusters.GetValueOrDefault(cluster);
            node = view?.Find(new FactKey("Node", "", name)) as NodeFact;
            return view is not null && IsFresh(view);
        }
    }

    private bool IsFresh(ClusterView view) => time.GetUtcNow() - view.CurrentAt <= settings.SilentAfter;

    private ClusterView ViewOf(string cluster) => _clusters.TryGetValue(cluster, out var view) ? view : _clusters[cluster] = new ClusterView(cluster);
}
