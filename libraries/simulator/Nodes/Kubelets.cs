using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Nodes;

/// <summary>Plays every node's kubelet: admits or rejects a bound pod, starts it and stops it. A node that is not Ready does nothing.</summary>
internal sealed class Kubelets(ControlPlane plane)
{
    /// <summary>On a node whose new pods run but never turn Ready.</summary>
    public const string NeverReadyLabel = "lab/never-ready";

    private readonly HashSet<string> _admitted = [];

    public List<RejectedPod> Rejected { get; } = [];

    public Dictionary<string, StartFailure> BrokenImages { get; } = [];

    public Dictionary<string, StartFailure> BrokenNodes { get; } = [];

    public void See(Change change)
    {
        var item = change.Item;
        if (item.Kind == Kinds.Pod && change.Removed)
        {
            _admitted.Remove(item.Uid);
        }
        else if (item is { Kind: Kinds.Pod, NodeName: not null })
        {
            Tend(item);
        }
        else if (change is { After: { Kind: Kinds.Node, Ready: true }, Before: not { Ready: true } })
        {
            foreach (var pod in plane.Store.PodsOn(item.Name))
            {
                Tend(pod);
            }
        }
    }

    private void Tend(KubeObject pod)
    {
        if (pod.Phase == "Running")
        {
            _admitted.Add(pod.Uid);
        }

        if (pod.Deleting)
        {
            Later(pod, nameof(Stop), plane.Options.StopDelay, Stop);
        }
        else if (pod.Phase == "Pending" && !_admitted.Contains(pod.Uid))
        {
            Later(pod, nameof(Admit), TimeSpan.Zero, Admit);
        }
    }

    private void Later(KubeObject pod, string step, TimeSpan delay, Action<KubeObject, KubeObject> act) => plane.Agenda.Once((pod.Uid, step), () =>
    {
        if (plane.Store.Current(pod) is not { } current)
        {
            return;
        }

        var node = plane.Store.Node(current.NodeName);
        if (node is { Ready: true })
        {
            act(current, node);
        }
        else if (node is null && current.Deleting)
        {
            plane.Store.Remove(current, Origin.Cluster);
        }
        else if (current.Phase == "Pending")
        {
            // It starts afresh if its node comes back.
            _admitted.Remove(pod.Uid);
        }
    }, delay);

    private void Admit(KubeObject pod, KubeObject node)
    {
        if (!pod.Active)
        {
            return;
        }

        var neighbours = plane.Store.PodsOn(node.Name).Where(other => other.Uid != pod.Uid && _admitted.Contains(other.Uid) && !other.Finished).ToList();
        if (NodeFit.Refusal(pod, node, neighbours) is var (reason, message))
        {
            Rejected.Add(new RejectedPod(plane.Name, pod.Namespace, pod.Name, node.Name, reason));
            plane.Store.Edit(pod, plane.OriginOf(pod), item => PodStatus.Rejected(item, reason, message));
            return;
        }

        _admitted.Add(pod.Uid);
        plane.Store.Edit(pod, plane.OriginOf(pod), PodStatus.Creating);
        Later(pod, nameof(Start), plane.Options.StartDelayOf?.Invoke(pod) ?? plane.Options.StartDelay, Start);
    }

    private void Start(KubeObject pod, KubeObject node)
    {
        if (pod is { Active: true, Phase: "Pending" })
        {
            var failure = FailureOf(pod, node);
            plane.Store.Edit(pod, plane.OriginOf(pod), failure is { } how ? item => PodStatus.Failing(item, how) : item => PodStatus.Running(item, ready: true));
        }
    }

    private void Stop(KubeObject pod, KubeObject node) => plane.Registry.Delete(pod, Origin.Cluster, graceSeconds: 0);

    private StartFailure? FailureOf(KubeObject pod, KubeObject node)
    {
        foreach (var container in pod.Spec.Items("containers"))
        {
            if (BrokenImages.TryGetValue(container.Text("image") ?? "", out var ofImage))
            {
                return ofImage;
            }
        }

        return BrokenNodes.TryGetValue(node.Name, out var ofNode) ? ofNode
            : node.Labels.GetValueOrDefault(NeverReadyLabel) == "true" ? StartFailure.NeverReady
            : null;
    }
}
