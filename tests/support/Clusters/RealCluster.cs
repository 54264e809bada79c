using System.Collections.Concurrent;
using System.Text.Json;
using System.Text.Json.Nodes;
using k8s;
using Restow.Contracts.Facts;
using Restow.Simulator;
using Restow.Simulator.Objects;

namespace Restow.Testing;

/// <summary>
/// Puts a builder's objects into a real cluster through its API, and takes them out again.
/// The nodes are only Node objects, so something in the cluster must simulate their kubelets.
/// </summary>
internal sealed class RealCluster : IAsyncDisposable
{
    // A plan takes in every node of its cluster, so tests on a real one take turns.
    private static readonly SemaphoreSlim _turn = new(1);

    private readonly ClusterBuilder _builder;
    private readonly List<string> _clusterWidePaths = [];
    private readonly ConcurrentQueue<string> _dips = new();
    private readonly CancellationTokenSource _stop = new();
    private Task _watching = Task.CompletedTask;

    private RealCluster(string kubeconfig, ClusterBuilder builder)
    {
        _builder = builder;
        Api = KubeApi.Of(kubeconfig);
        Context = KubernetesClientConfiguration.LoadKubeConfig(kubeconfig).CurrentContext;
    }

    public KubeApi Api { get; }

    public string Context { get; }

    public IReadOnlyList<string> Dips => _watching.IsCompleted
        ? throw new InvalidOperationException("No watch is open, so dips would go unseen.", _watching.Exception)
        : [.. _dips];

    private string Namespace => _builder.DefaultNamespace;

    public static async Task<RealCluster> ConnectAsync(string kubeconfig, ClusterBuilder builder)
    {
        var cluster = new RealCluster(kubeconfig, builder);
        await _turn.WaitAsync();
        return cluster;
    }

    /// <summary>Pods go in first and are adopted. The other way round, controllers would make pods of their own on other nodes.</summary>
    public async Task LoadAsync()
    {
        var stages = _builder.Items.ToLookup(item => (string?)item["kind"] switch
        {
            Kinds.Namespace or Kinds.Node => 0,
            Kinds.Pod => 1,
            Kinds.ReplicaSet => 2,
            _ => 3,
        });
        foreach (var stage in stages.OrderBy(stage => stage.Key))
        {
            foreach (var item in stage)
            {
                await CreateAsync(item);
            }

            foreach (var item in stage)
            {
                await Eventually.HoldsAsync(async () => IsSettled((await Api.GetAsync(PathOf(item))).Item), $"{PathOf(item)} has settled");
            }
        }

        var pods = (await Api.GetAsync(KubeApi.PathOf(Kinds.Pod, Namespace))).Succeeded().Body;
        var events = await Api.WatchAsync(KubeApi.PathOf(Kinds.Pod, Namespace), $"resourceVersion={pods.Text("metadata", "resourceVersion")}", _stop.Token);
        _watching = RecordDipsAsync(pods.Items("items").Select(item => new KubeObject(Kinds.Pod, item)), events);
    }

    public async ValueTask DisposeAsync()
    {
        try
        {
            await _stop.CancelAsync();
            await _watching.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            foreach (var path in _clusterWidePaths)
            {
                await Api.DeleteAsync(path);
            }

            // The namespace controller takes seconds to begin, and the next test's plan should not see these pods.
            string[] owners = [Kinds.Deployment, Kinds.ReplicaSet, Kinds.StatefulSet, "DaemonSet", Kinds.Job, OwnerKinds.ReplicationController];
            foreach (var kind in owners.Append(Kinds.Pod))
            {
                await Api.DeleteAsync(KubeApi.PathOf(kind, Namespace), """{"gracePeriodSeconds":0}""");
            }
        }
        finally
        {
            _turn.Release();
            Api.Dispose();
            _stop.Dispose();
        }
    }

    private async Task CreateAsync(JsonObject source)
    {
        var item = source.Copy().Merge("""{"metadata":{"uid":null,"creationTimestamp":null,"ownerReferences":null}}""");
        var (kind, @namespace) = ((string)item["kind"]!, (string?)item["metadata"]!["namespace"] ?? "");
        if (kind is Kinds.StatefulSet or "DaemonSet")
        {
            // Their adopted pods have no revision label, and would be rolled.
            item.Child("spec", "updateStrategy")["type"] = "OnDelete";
        }

        (await Api.PostAsync(KubeApi.PathOf(kind, @namespace), item)).Succeeded();
        if (@namespace.Length == 0)
        {
            _clusterWidePaths.Add(PathOf(item));
        }
    }

    private async Task RecordDipsAsync(IEnumerable<KubeObject> start, IAsyncEnumerable<JsonElement> events)
    {
        var serving = start.Where(pod => pod.Serving).ToDictionary(pod => pod.Uid, AppOf);
        var floors = serving.Values.CountBy(app => app).ToDictionary();
        await foreach (var change in events)
        {
            var pod = new KubeObject(Kinds.Pod, change.At("object"));
            if (pod.Serving && change.Text("type") != "DELETED")
            {
                serving[pod.Uid] = AppOf(pod);
            }
            else if (serving.Remove(pod.Uid, out var app) && pod.Controller?.Kind is not ("DaemonSet" or Kinds.Job) && serving.Values.Count(app.Equals) < floors.GetValueOrDefault(app))
            {
                _dips.Enqueue(app);
            }
        }
    }

    private static bool IsSettled(KubeObject item) => item.Kind switch
    {
        Kinds.Pod => item.Ready || item.NodeName is null,
        Kinds.ReplicaSet or Kinds.Deployment or Kinds.StatefulSet => item.Status.Count("observedGeneration") == item.Generation && item.Status.Count("readyReplicas") == item.Replicas,
        Kinds.Job => item.Status.Count("active") == 1,
        OwnerKinds.ReplicationController => item.Status.Count("readyReplicas") == item.Replicas,
        Kinds.Budget or "DaemonSet" => item.Status.Has("observedGeneration"),
        Kinds.Quota => item.Status.Has("used"),
        _ => true,
    };

    private static string AppOf(KubeObject pod) => pod.Labels.GetValueOrDefault("app", pod.Name);

    private static string PathOf(JsonObject item) =>
        KubeApi.PathOf((string)item["kind"]!, (string?)item["metadata"]!["namespace"] ?? "", (string?)item["metadata"]!["name"]);
}
