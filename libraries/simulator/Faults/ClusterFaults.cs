using System.Text.Json.Nodes;
using Restow.Simulator.Api;
using Restow.Simulator.Nodes;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator;

/// <summary>
/// What can go wrong in a cluster, or change under a client's feet. None of it is in the request log, and its dips are faults.
/// A method that names an object returns false if there is none, since a running cluster may have removed it a moment before.
/// </summary>
internal sealed class ClusterFaults(ControlPlane plane)
{
    private int _rollouts;

    /// <summary>A failure from here means that the request had no effect.</summary>
    public RequestHook? BeforeRequest { get; set; }

    /// <summary>A failure from here replaces the answer to a request that has taken effect.</summary>
    public RequestHook? AfterRequest { get; set; }

    /// <param name="deliveries">From the number of an order, which counts from 0.</param>
    public void DeliverMachines(Func<int, Delivery> deliveries, TimeSpan lateness = default) => plane.Locked(() =>
    {
        (plane.Cloud.Deliveries, plane.Cloud.Lateness) = (deliveries, lateness);
    });

    /// <summary>Sees every new pod, in dry runs and from controllers too. It may edit the pod; it returns why it refuses, or null.</summary>
    public void AdmitPods(Func<JsonObject, string?>? webhook) => plane.Locked(() => plane.Registry.PodWebhook = webhook);

    /// <summary>Ends every watch and makes every known resource version and continue token too old.</summary>
    /// <param name="asStatus">The 410 comes as the HTTP status of the next watch, not as an event inside the stream.</param>
    public void ExpireWatches(bool asStatus = false) => plane.Locked(() =>
    {
        plane.Watches.Expire(asStatus);
        plane.Pages.ExpireTokens();
    });

    /// <summary>Ends every watch cleanly. Clients can resume.</summary>
    public void CloseWatches() => plane.Locked(() => plane.Watches.CloseAll());

    /// <summary>The watches that are open stay open, past their time-out too, and never send again.</summary>
    public void SilenceWatches() => plane.Locked(plane.Watches.Silence);

    /// <summary>How late the ReplicaSet controller learns of later changes. With pods later than ReplicaSets, a scale-down can miss a deletion cost.</summary>
    public void LagReplicaSetController(TimeSpan pods, TimeSpan replicaSets) => plane.Locked(() =>
    {
        plane.ReplicaSets.Pods.Lag = pods;
        plane.ReplicaSets.ReplicaSets.Lag = replicaSets;
    });

    /// <summary>Pods of this image that start from now on fail so. Null mends it for later pods.</summary>
    public void BreakImage(string image, StartFailure? failure) => Break(plane.Kubelets.BrokenImages, image, failure);

    /// <summary>Pods that start on this node from now on fail so. Null mends it for later pods.</summary>
    public void BreakNode(string node, StartFailure? failure) => Break(plane.Kubelets.BrokenNodes, node, failure);

    /// <summary>Changes the template, as <c>kubectl rollout restart</c> does.</summary>
    public bool StartRollout(string @namespace, string deployment)
    {
        var patch = new JsonObject();
        patch.Child("spec", "template", "metadata", "annotations")["kubectl.kubernetes.io/restartedAt"] = $"rollout-{Interlocked.Increment(ref _rollouts)}";
        return Patch(Kinds.Deployment, @namespace, deployment, patch.ToJsonString());
    }

    public bool Scale(string @namespace, string deployment, int replicas) =>
        Patch(Kinds.Deployment, @namespace, deployment, new JsonObject { ["spec"] = new JsonObject { ["replicas"] = replicas } }.ToJsonString());

    /// <summary>Scales from whatever the count is at this moment, to no less than 0.</summary>
    /// <returns>The change that was made.</returns>
    public int ScaleBy(string @namespace, string deployment, int change) => plane.Locked(() =>
    {
        var before = plane.Store.Find(new(Kinds.Deployment, @namespace, deployment))?.Replicas ?? 0;
        var after = Math.Max(0, before + change);
        return Scale(@namespace, deployment, after) ? after - before : 0;
    });

    /// <summary>Fails or passes the readiness probe of a running pod.</summary>
    public bool SetReady(string @namespace, string pod, bool ready) => With(new(Kinds.Pod, @namespace, pod), found =>
        found.Phase == "Running" && plane.Store.Edit(found, Origin.Cluster, item => PodStatus.Running(item, ready)) is not null);

    /// <summary>The pod has done its work, as a Job's does.</summary>
    public bool Finish(string @namespace, string pod) => With(new(Kinds.Pod, @namespace, pod), found =>
        plane.Store.Edit(found, Origin.Cluster, item => item["status"] = new JsonObject { ["phase"] = "Succeeded" }) is not null);

    /// <summary>Evicts as the Eviction API does: false if a disruption budget refuses.</summary>
    public bool Evict(string @namespace, string pod) => With(new(Kinds.Pod, @namespace, pod), found =>
        Evictions.Refusal(plane.Store, found) is null && Delete(Kinds.Pod, @namespace, pod));

    /// <summary>The node stops reporting: it and its pods turn unready, and nothing on it starts or stops any more.</summary>
    public bool DisconnectNode(string node) => SetNodeReady(node, ready: false);

    public bool ReconnectNode(string node) => SetNodeReady(node, ready: true);

    /// <summary>The machine is gone: its Node is deleted, and its pods with it.</summary>
    public bool LoseNode(string node) => plane.Locked(() => DisconnectNode(node) && Delete(Kinds.Node, "", node));

    /// <summary>Creates an object as somebody else would. Take it from a <see cref="ClusterBuilder"/>.</summary>
    public KubeObject Create(JsonObject item) => plane.Locked(() =>
        plane.Registry.Create((string)item["kind"]!, (string?)item["metadata"]?["namespace"] ?? "", item.Copy(), Origin.Cluster));

    /// <summary>Applies a JSON merge patch as somebody else would: a person's cordon, a new image.</summary>
    public bool Patch(string kind, string @namespace, string name, string patch) => With(new(kind, @namespace, name), found =>
        plane.Registry.Patch(found.Key, JsonNode.Parse(patch)!.AsObject(), new WriteOptions(Origin.Cluster)) is not null);

    public bool Delete(string kind, string @namespace, string name) =>
        With(new(kind, @namespace, name), found => plane.Registry.Delete(found, Origin.Cluster) is not null);

    private bool SetNodeReady(string name, bool ready) => With(new(Kinds.Node, "", name), node =>
    {
        plane.Store.Edit(node, Origin.Cluster, item => item.SetCondition("Ready", ready ? "True" : "Unknown", ready ? "KubeletReady" : "NodeStatusUnknown"));
        foreach (var pod in plane.Store.PodsOn(name).Where(pod => pod.Phase == "Running"))
        {
            // Only the Ready condition follows the node, so ContainersReady remembers how the pod was.
            var serves = ready && pod.Condition("ContainersReady").Text("status") != "False";
            plane.Store.Edit(pod, Origin.Cluster, item => item.SetCondition("Ready", serves ? "True" : "False"));
        }

        return true;
    });

    private bool With(ObjectKey key, Func<KubeObject, bool> act) => plane.Locked(() => plane.Store.Find(key) is { } found && act(found));

    private void Break(Dictionary<string, StartFailure> broken, string name, StartFailure? failure) => plane.Locked(() =>
    {
        broken.Remove(name);
        if (failure is { } how)
        {
            broken[name] = how;
        }
    });
}
