using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Kubernetes.Dumps;
using Restow.Simulator.Availability;

namespace Restow.Simulator;

/// <summary>Simulated clusters, and the record of what their workloads went through.</summary>
internal sealed class SimulatedFleet : IAsyncDisposable
{
    private readonly DipRecorder _recorder = new();
    private readonly List<SimulatedCluster> _clusters = [];

    private SimulatedFleet()
    {
    }

    public IReadOnlyList<SimulatedCluster> Clusters => _clusters;

    /// <summary>Pods of DaemonSets and Jobs, and static pods, are not counted.</summary>
    public IReadOnlyList<Dip> Dips => _recorder.Dips;

    public IReadOnlyList<RejectedPod> RejectedPods => [.. _clusters.SelectMany(cluster => cluster.RejectedPods)];

    public SimulatedCluster this[string name] => _clusters.Single(cluster => cluster.Name == name);

    public static Task<SimulatedFleet> StartAsync(IEnumerable<ClusterBuilder> clusters, SimulatorOptions? options = null, CancellationToken cancellation = default) =>
        StartAsync(clusters.Select(cluster => new ClusterSeed(cluster.Name, cluster.Objects())), options, cancellation);

    public static async Task<SimulatedFleet> StartAsync(IEnumerable<ClusterSeed> clusters, SimulatorOptions? options = null, CancellationToken cancellation = default)
    {
        var fleet = new SimulatedFleet();
        try
        {
            fleet._clusters.AddRange(clusters.Select((seed, index) => new SimulatedCluster(new ControlPlane(seed, options ?? new(), fleet._recorder), options?.FirstPort + index ?? 0)));
            fleet.ResetDips();
            foreach (var cluster in fleet._clusters)
            {
                await cluster.StartAsync(cancellation);
            }

            return fleet;
        }
        catch
        {
            await fleet.DisposeAsync();
            throw;
        }
    }

    /// <summary>Forgets all dips, and takes what is Ready now as each workload's floor.</summary>
    public void ResetDips() => _recorder.Reset();

    public Task WhenIdleAsync(CancellationToken cancellation = default) => Task.WhenAll(_clusters.Select(cluster => cluster.WhenIdleAsync(cancellation)));

    /// <summary>One context a cluster, named after it. The first is current.</summary>
    public void WriteKubeconfig(string path)
    {
        var config = new JsonObject
        {
            ["apiVersion"] = "v1",
            ["kind"] = "Config",
            ["current-context"] = _clusters[0].Name,
            // Clients insist on credentials, though the simulator reads none.
            ["users"] = new JsonArray(new JsonObject { ["name"] = "simulator", ["user"] = new JsonObject { ["token"] = "unused" } }),
            ["clusters"] = Entries("cluster", cluster => new() { ["server"] = cluster.Address.GetLeftPart(UriPartial.Authority) }),
            ["contexts"] = Entries("context", cluster => new() { ["cluster"] = cluster.Name, ["user"] = "simulator" }),
        };
        File.WriteAllText(path, config.ToString());

        JsonArray Entries(string field, Func<SimulatedCluster, JsonObject> value) =>
            [.. _clusters.Select(cluster => new JsonObject { ["name"] = cluster.Name, [field] = value(cluster) })];
    }

    public async ValueTask DisposeAsync()
    {
        var stopping = _clusters.ConvertAll(cluster => cluster.DisposeAsync().AsTask());
        await Task.WhenAll(stopping);
    }
}

/// <summary>The objects that a simulated cluster starts with.</summary>
internal sealed record ClusterSeed(string Name, IEnumerable<(string Kind, JsonElement Item)> Objects)
{
    /// <param name="path">A file or a folder, in any form that <c>restow plan</c> reads.</param>
    public static ClusterSeed FromDump(string name, string path) => new(name, DumpObjects.Read(path));
}
