using System.Text.Json.Nodes;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Testing;

/// <summary>
/// A cluster for one test: simulated, or on the real control plane that <see cref="TestServers"/> has.
/// Add nodes with <see cref="AddNode"/> and workloads with <see cref="Builder"/>, then start it.
/// </summary>
internal sealed class TestCluster : IAsyncDisposable
{
    private const string OwnerLabel = "test.restow.io/owner";

    private SimulatedFleet? _simulated;
    private RealCluster? _real;

    public TestCluster() => Builder = new ClusterBuilder("test") { DefaultNamespace = Namespace };

    public string Namespace { get; } = $"restow-test-{GeneratedNames.RandomSuffix()}";

    /// <summary>Its objects go into <see cref="Namespace"/>, and its pods keep to this test's nodes.</summary>
    public ClusterBuilder Builder { get; }

    public string Kubeconfig { get => field ?? throw NotStarted(); private set; }

    /// <summary>The cluster's name in <see cref="Kubeconfig"/>.</summary>
    public string Context => _real?.Context ?? Builder.Name;

    public KubeApi Api { get => field ?? throw NotStarted(); private set; }

    /// <summary>The workload of each pod whose loss left it with fewer Ready pods than at the start.</summary>
    public IReadOnlyList<string> Dips => _real?.Dips ?? [.. _simulated!.Dips.Select(dip => dip.Workload)];

    /// <param name="patch">A JSON merge patch for the Node.</param>
    /// <returns>The node's name, which no other test has.</returns>
    public string AddNode(string name, double? price = null, double cpu = 8, string? patch = null)
    {
        var unique = $"{Namespace}-{name}";
        Builder.Node(unique, price, cpu).Merge(patch).Child("metadata", "labels")[OwnerLabel] = Namespace;
        return unique;
    }

    /// <summary>Returns once every pod is Ready and owned, and every controller has reported.</summary>
    /// <param name="options">For the simulator. A real cluster's kubelets have delays of their own.</param>
    public async Task StartAsync(SimulatorOptions? options = null)
    {
        Builder.Namespace(Namespace);
        foreach (var item in Builder.Items)
        {
            KeepToOwnNodes(item);
        }

        if (await TestServers.KubeconfigAsync() is { } real)
        {
            Kubeconfig = real;
            _real = await RealCluster.ConnectAsync(Kubeconfig, Builder);
            Api = _real.Api;
            await _real.LoadAsync();
            return;
        }

        Kubeconfig = Path.Combine(Path.GetTempPath(), $"restow-kubeconfig-{Guid.NewGuid():N}");
        _simulated = await SimulatedFleet.StartAsync([Builder], options);
        _simulated.WriteKubeconfig(Kubeconfig);
        Api = KubeApi.Of(_simulated.Clusters[0]);
    }

    /// <summary>Gives a pod, or a workload's template, a node selector for this test's nodes.</summary>
    public void KeepToOwnNodes(JsonObject item)
    {
        var spec = (string?)item["kind"] == Kinds.Pod ? item["spec"] : item["spec"]?["template"]?["spec"];
        if (spec is JsonObject podSpec)
        {
            podSpec.Child("nodeSelector")[OwnerLabel] = Namespace;
        }
    }

    public string PathOf(string kind, string? name = null) => KubeApi.PathOf(kind, Namespace, name);

    /// <summary>Null if there is no such object.</summary>
    public async Task<KubeObject?> FindAsync(string kind, string name) => await Api.GetAsync(PathOf(kind, name)) is { Code: not 404 } reply ? reply.Item : null;

    public async Task<KubeObject> GetAsync(string kind, string name) => (await Api.GetAsync(PathOf(kind, name))).Item;

    /// <summary>This test's objects of the kind.</summary>
    public Task<IReadOnlyList<KubeObject>> ListAsync(string kind) => Api.ListAsync(kind, Namespace, kind == Kinds.Node ? $"labelSelector={OwnerLabel}={Namespace}" : "");

    public async Task<KubeObject> PatchAsync(string kind, string name, string mergePatch) => (await Api.PatchAsync(PathOf(kind, name), mergePatch)).Item;

    public async ValueTask DisposeAsync()
    {
        if (_real is not null)
        {
            await _real.DisposeAsync();
        }

        if (_simulated is not null)
        {
            Api.Dispose();
            File.Delete(Kubeconfig);
            await _simulated.DisposeAsync();
        }
    }

    private static InvalidOperationException NotStarted() => new("The cluster has not been started.");
}
