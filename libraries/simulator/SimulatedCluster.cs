using Restow.Simulator.Api;
using Restow.Simulator.Objects;

namespace Restow.Simulator;

/// <summary>One cluster behind the Kubernetes HTTP API on loopback. Reading from here goes past the API and its faults.</summary>
internal sealed class SimulatedCluster : IAsyncDisposable
{
    private readonly ControlPlane _plane;
    private readonly ApiEndpoint _endpoint;
    private readonly LoopbackServer _server;

    public SimulatedCluster(ControlPlane plane, int port)
    {
        _plane = plane;
        Faults = new ClusterFaults(plane);
        _endpoint = new ApiEndpoint(plane, Faults);
        _server = new LoopbackServer(_endpoint.HandleAsync, port);
    }

    public string Name => _plane.Name;

    /// <summary>Plain HTTP, with no authentication.</summary>
    public Uri Address => _server.Address;

    public ClusterFaults Faults { get; }

    public IReadOnlyList<KubeObject> Nodes => List(Kinds.Node);

    public IReadOnlyList<KubeObject> Pods => List(Kinds.Pod);

    public IReadOnlyList<KubeObject> Deployments => List(Kinds.Deployment);

    /// <summary>Every write that reached the cluster, refused or not, in order. Dry runs are left out.</summary>
    public IReadOnlyList<LoggedRequest> Mutations => _endpoint.Log;

    public IReadOnlyList<RejectedPod> RejectedPods => _plane.Locked(() => _plane.Kubelets.Rejected.ToList());

    /// <summary>How many machines have been asked of its cloud.</summary>
    public int MachinesOrdered => _plane.Locked(() => _plane.Cloud.Orders);

    /// <inheritdoc cref="Cloud.Running"/>
    public IReadOnlyList<string> NewMachines => _plane.Locked(() => _plane.Cloud.Running.ToList());

    /// <param name="namespace">Null for every namespace.</param>
    public IReadOnlyList<KubeObject> List(string kind, string? @namespace = null) => _plane.Locked(() => _plane.Store.List(kind, @namespace));

    /// <param name="namespace">Empty for a kind that has none.</param>
    public KubeObject? Find(string kind, string @namespace, string name) => _plane.Locked(() => _plane.Store.Find(new(kind, @namespace, name)));

    public IReadOnlyList<KubeObject> PodsOn(string node) => _plane.Locked(() => _plane.Store.PodsOn(node));

    /// <summary>Every object, as of one moment.</summary>
    public IReadOnlyList<KubeObject> Snapshot() => _plane.Locked(() => Kinds.Served.Keys.SelectMany(kind => _plane.Store.List(kind)).ToList());

    /// <summary>Completes once the controllers, kubelets and autoscaler have nothing left to do.</summary>
    public Task WhenIdleAsync(CancellationToken cancellation = default) => _plane.Agenda.WhenIdleAsync().WaitAsync(cancellation);

    public Task StartAsync(CancellationToken cancellation)
    {
        _plane.Agenda.Start();
        return _server.StartAsync(cancellation);
    }

    public async ValueTask DisposeAsync()
    {
        await using (_plane.Agenda)
        {
            await _server.DisposeAsync();
        }
    }
}
