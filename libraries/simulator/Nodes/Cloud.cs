using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Nodes;

/// <summary>What becomes of one order for a machine.</summary>
internal enum Delivery
{
    OnTime,

    /// <summary>It takes <see cref="Cloud.Lateness"/> longer.</summary>
    Late,

    /// <summary>The machine runs, and its Node never registers.</summary>
    Never,

    /// <summary>It has half the room.</summary>
    Smaller,

    /// <summary>No machine is started.</summary>
    NoCapacity,
}

/// <summary>Starts and ends machines. A machine that is started gets a Node, and that Node a pod of each DaemonSet.</summary>
internal sealed class Cloud(ControlPlane plane)
{
    /// <summary>By the uid of what ordered it: its Node's name.</summary>
    private readonly Dictionary<string, string> _running = [];

    /// <summary>Decides for each order, from its number, which counts from 0.</summary>
    public Func<int, Delivery> Deliveries { get; set; } = _ => Delivery.OnTime;

    public TimeSpan Lateness { get; set; } = TimeSpan.FromSeconds(2);

    public int Orders { get; private set; }

    /// <summary>The Nodes' names of the machines that it has started and that still run, registered or not.</summary>
    public IReadOnlyCollection<string> Running => _running.Values;

    /// <param name="patch">For the Node: its labels, with the instance type, and anything else.</param>
    /// <param name="registered">Called with the Node's name.</param>
    /// <returns>False if the cloud has no such machine.</returns>
    public bool Start(KubeObject order, JsonObject patch, Action<string> registered)
    {
        var delivery = Deliveries(Orders++);
        var type = (string?)patch["metadata"]?["labels"]?[WellKnownLabels.InstanceType] ?? "";
        if (delivery == Delivery.NoCapacity || plane.Options.SizeOf(type) is not { } size)
        {
            return false;
        }

        var (name, share) = ($"node-{GeneratedNames.RandomSuffix()}", delivery == Delivery.Smaller ? 0.5 : 1);
        _running[order.Uid] = name;
        if (delivery != Delivery.Never)
        {
            var node = new ClusterBuilder(plane.Name).Node(name, cpu: share * size.Cpu, memoryGi: share * size.MemoryGi).Merge(patch);
            node.Child("metadata", "labels")[WellKnownLabels.Region] = plane.Store.List(Kinds.Node)[0].Labels.GetValueOrDefault(
                WellKnownLabels.Region);
            node.Child("metadata")["creationTimestamp"] = JsonEditing.Timestamp(DateTimeOffset.UtcNow);
            plane.Agenda.After(
                plane.Options.BootDelay + (delivery == Delivery.Late ? Lateness : TimeSpan.Zero), () => Register(order, node, registered));
        }

        return true;
    }

    /// <summary>Switches the machine off, whatever runs on it.</summary>
    /// <param name="node">For a machine that was there from the start.</param>
    public void End(KubeObject order, string? node)
    {
        _running.Remove(order.Uid, out var own);
        if (plane.Store.Node(own ?? node) is { } registered)
        {
            plane.Store.Remove(registered, Origin.Client);
        }
    }

    private void Register(KubeObject order, JsonObject item, Action<string> registered)
    {
        if (!_running.ContainsKey(order.Uid))
        {
            return;
        }

        var node = plane.Store.Put(Kinds.Node, item, Origin.Cluster);
        foreach (var set in plane.Store.List(Kinds.DaemonSet))
        {
            var pod = set.Edit().Child("spec", "template").Copy();
            pod.Child("metadata")["generateName"] = $"{set.Name}-";
            pod.Child("metadata")["ownerReferences"] = new JsonArray(set.Edit().AsController());
            pod.Child("spec")["nodeName"] = node.Name;
            plane.Registry.Create(Kinds.Pod, set.Namespace, pod, Origin.Cluster);
        }

        registered(node.Name);
    }
}
