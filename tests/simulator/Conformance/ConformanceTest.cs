using System.Text.Json.Nodes;
using Restow.Simulator.Objects;
using Restow.Testing;

namespace Restow.Simulator.Tests.Conformance;

/// <summary>Tests that must pass on the simulator and on a real control plane alike, so they use only the HTTP API.</summary>
public abstract class ConformanceTest : IAsyncDisposable
{
    private protected ConformanceTest()
    {
        NodeA = Cluster.AddNode("a");
        NodeB = Cluster.AddNode("b");
    }

    private protected TestCluster Cluster { get; } = new();

    private protected KubeApi Api => Cluster.Api;

    private protected string NodeA { get; }

    private protected string NodeB { get; }

    private protected static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public async ValueTask DisposeAsync()
    {
        await Cluster.DisposeAsync();
        GC.SuppressFinalize(this);
    }

    private protected Task<ApiReply> CreatePodAsync(string name, string? node, WorkloadOptions? options = null, string query = "") =>
        Api.PostAsync(Cluster.PathOf(Kinds.Pod) + query, new ClusterBuilder("scratch") { DefaultNamespace = Cluster.Namespace }.Pod(name, node, options));

    /// <summary>Starts a pod named "replacement" beside the only ReplicaSet's own, and waits until it is Ready.</summary>
    private protected async Task<KubeObject> SurgeAsync(string node)
    {
        var set = Assert.Single(await Cluster.ListAsync(Kinds.ReplicaSet));
        (await Api.PostAsync(Cluster.PathOf(Kinds.Pod), Moves.Replacement(set, node))).Succeeded();
        await UntilAsync(Kinds.Pod, Moves.ReplacementName, pod => pod.Ready);
        return set;
    }

    private protected Task<KubeObject> LabelForAdoptionAsync(KubeObject set) => Cluster.PatchAsync(Kinds.Pod, Moves.ReplacementName, Moves.HashLabel(set));

    private protected async Task<KubeObject> UntilAsync(string kind, string name, Func<KubeObject, bool> condition)
    {
        KubeObject? item = null;
        await Eventually.HoldsAsync(async () => (item = await Cluster.FindAsync(kind, name)) is not null && condition(item), $"{kind} {name} is as expected");
        return item!;
    }

    private protected Task UntilGoneAsync(string kind, string name) =>
        Eventually.HoldsAsync(async () => await Cluster.FindAsync(kind, name) is null, $"{kind} {name} is gone");

    private protected async Task<IReadOnlyList<KubeObject>> UntilPodsAsync(Func<IReadOnlyList<KubeObject>, bool> condition)
    {
        IReadOnlyList<KubeObject> pods = [];
        await Eventually.HoldsAsync(async () => condition(pods = await Cluster.ListAsync(Kinds.Pod)), "the pods are as expected");
        return pods;
    }

    private protected async Task<IEnumerable<string>> PodNamesAsync() => (await Cluster.ListAsync(Kinds.Pod)).Select(pod => pod.Name);

    private protected static string Metadata(string field, JsonNode? value) => new JsonObject { ["metadata"] = new JsonObject { [field] = value } }.ToJsonString();
}
