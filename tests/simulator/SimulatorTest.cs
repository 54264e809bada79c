using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Simulator.Tests;

/// <summary>Tests of what only the simulator has. They start with two clusters: nodes a and b in "east", and c in "west".</summary>
public abstract class SimulatorTest : IAsyncDisposable
{
    private protected const string Default = "default";

    private protected static readonly string Pods = KubeApi.PathOf(Kinds.Pod, Default);

    private protected SimulatorTest()
    {
        EastBuilder.Node("a");
        EastBuilder.Node("b");
        WestBuilder.Node("c");
    }

    private protected ClusterBuilder EastBuilder { get; } = new("east");

    private protected ClusterBuilder WestBuilder { get; } = new("west");

    private protected SimulatedFleet Fleet { get; private set; } = null!;

    private protected SimulatedCluster East => Fleet["east"];

    private protected ClusterFaults Faults => East.Faults;

    /// <summary>Of the cluster "east".</summary>
    private protected KubeApi Api { get; private set; } = null!;

    private protected static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask DisposeAsync()
    {
        Api.Dispose();
        await Fleet.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    private protected async Task StartAsync(SimulatorOptions? options = null)
    {
        Fleet = await SimulatedFleet.StartAsync([EastBuilder, WestBuilder], options, Cancellation);
        Api = KubeApi.Of(East);
    }

    private protected Task IdleAsync() => Fleet.WhenIdleAsync(Cancellation).WaitAsync(Eventually.Patience, Cancellation);

    /// <summary>Starts a replacement for a pod of the cluster's only ReplicaSet, and waits for whatever becomes of it.</summary>
    private protected async Task<KubeObject> SurgeAsync(SimulatedCluster cluster, string node)
    {
        using var api = KubeApi.Of(cluster);
        (await api.PostAsync(Pods, Moves.Replacement(cluster.List(Kinds.ReplicaSet).Single(), node))).Succeeded();
        await IdleAsync();
        return cluster.Find(Kinds.Pod, Default, Moves.ReplacementName)!;
    }

    private protected static async Task PatchAsync(SimulatedCluster cluster, string kind, string name, string patch)
    {
        using var api = KubeApi.Of(cluster);
        (await api.PatchAsync(KubeApi.PathOf(kind, Default, name), patch)).Succeeded();
    }

    private protected static Task AdoptAsync(SimulatedCluster cluster) =>
        PatchAsync(cluster, Kinds.Pod, Moves.ReplacementName, Moves.HashLabel(cluster.List(Kinds.ReplicaSet).Single()));
}
