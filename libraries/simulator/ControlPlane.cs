using System.Text.Json;
using System.Text.Json.Nodes;
using Restow.Simulator.Api;
using Restow.Simulator.Availability;
using Restow.Simulator.Controllers;
using Restow.Simulator.Nodes;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator;

/// <summary>The parts of one cluster, wired to its store. One lock guards them all.</summary>
internal sealed class ControlPlane
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, Origin> _lastOrigins = [];

    public ControlPlane(ClusterSeed seed, SimulatorOptions options, DipRecorder dips)
    {
        Name = seed.Name;
        Options = options;
        Agenda = new Agenda(_gate);
        Registry = new Registry(Store);
        Pages = new ListPages(Store);
        ReplicaSets = new ReplicaSetController(this);
        Kubelets = new Kubelets(this);
        Cloud = new Cloud(this);

        Store.Changed += RememberOrigin;
        Store.Changed += change => dips.See(this, change);
        Store.Changed += ReplicaSets.See;
        Store.Changed += new DeploymentController(this).See;
        Store.Changed += new StatefulSetController(this).See;
        Store.Changed += new StandInController(this).See;
        Store.Changed += new EndpointController(this).See;
        Store.Changed += new GarbageCollector(this).See;
        Store.Changed += new PolicyStatusController(this).See;
        Store.Changed += new Scheduler(this).See;
        Store.Changed += Kubelets.See;
        if (options.AutoscalerDelay is { } delay)
        {
            Store.Changed += new NodeAutoscaler(this, delay).See;
        }

        Load(seed.Objects);

        // Only after the load, since a dump's claims and Machines have their Nodes already.
        Store.Changed += new ClaimController(this).See;
        Store.Changed += new MachineSetController(this).See;
        Watches = new Watches(Store);
    }

    public string Name { get; }

    public SimulatorOptions Options { get; }

    public ObjectStore Store { get; } = new();

    public Agenda Agenda { get; }

    public Registry Registry { get; }

    public ListPages Pages { get; }

    public Watches Watches { get; }

    public ReplicaSetController ReplicaSets { get; }

    public Kubelets Kubelets { get; }

    public Cloud Cloud { get; }

    /// <summary>Who is behind the last change to a pod, and so behind what controllers do about it.</summary>
    public Origin OriginOf(KubeObject pod) => _lastOrigins.GetValueOrDefault(pod.Uid);

    public T Locked<T>(Func<T> act)
    {
        lock (_gate)
        {
            return act();
        }
    }

    public void Locked(Action act)
    {
        lock (_gate)
        {
            act();
        }
    }

    private void RememberOrigin(Change change)
    {
        if (change.After is { Kind: Kinds.Pod } pod)
        {
            _lastOrigins[pod.Uid] = change.Origin;
        }
        else
        {
            _lastOrigins.Remove(change.Item.Uid);
        }
    }

    /// <summary>Pods come last, so that their owners are known. Kinds that are not served are left out.</summary>
    private void Load(IEnumerable<(string Kind, JsonElement Item)> objects)
    {
        var served = objects.Where(entry => Kinds.Served.ContainsKey(entry.Kind)).OrderBy(entry => entry.Kind == Kinds.Pod).ToList();
        var namespaces = new HashSet<string> { "default", "kube-system" };
        foreach (var (kind, json) in served)
        {
            var item = JsonObject.Create(json)!;
            if (Kinds.Served[kind].Namespaced)
            {
                namespaces.Add((string)(item.Child("metadata")["namespace"] ??= "default")!);
            }

            Load(kind, item);
        }

        foreach (var name in namespaces.Where(name => Store.Find(new(Kinds.Namespace, "", name)) is null))
        {
            Load(Kinds.Namespace, new JsonObject { ["metadata"] = new JsonObject { ["name"] = name } });
        }
    }

    private void Load(string kind, JsonObject item)
    {
        Defaults.ForLoaded(kind, item);
        Store.Put(kind, item, Origin.Cluster);
    }
}
