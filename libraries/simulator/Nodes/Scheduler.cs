using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Nodes;

/// <summary>Binds each pod that has no node to the least allocated node that takes it. It ignores preferences and never preempts.</summary>
internal sealed class Scheduler(ControlPlane plane)
{
    private readonly OrderedDictionary<string, KubeObject> _waiting = [];

    public void See(Change change)
    {
        if (change.Item.Kind == Kinds.Pod)
        {
            if (change.After is { NodeName: null, Active: true } pod
                && pod.Spec.Text("schedulerName") is null or "default-scheduler" && !pod.Spec.Items("schedulingGates").Any())
            {
                _waiting[pod.Uid] = pod;
            }
            else
            {
                _waiting.Remove(change.Item.Uid);
            }
        }

        if (_waiting.Count > 0 && change.Item.Kind is Kinds.Pod or Kinds.Node or "PersistentVolumeClaim")
        {
            plane.Agenda.Once(this, () => _waiting.Values.ToList().ForEach(Schedule));
        }
    }

    private void Schedule(KubeObject pod)
    {
        var topology = new TopologyFit(plane.Store, pod);
        var nodes = plane.Store.List(Kinds.Node);
        var chosen = nodes
            .Where(node => node is { Ready: true, Unschedulable: false } && NodeFit.Tolerates(pod, node, "NoSchedule"))
            .Select(node => (Node: node, Pods: plane.Store.PodsOn(node.Name).Where(other => !other.Finished).ToList()))
            .Where(candidate => NodeFit.Refusal(pod, candidate.Node, candidate.Pods) is null)
            .OrderBy(candidate => ShareTaken(candidate.Node, [.. candidate.Pods, pod]))
            .Select(candidate => candidate.Node)
            .FirstOrDefault(topology.Allows);
        plane.Store.Edit(pod, plane.OriginOf(pod), item =>
        {
            if (chosen is null)
            {
                item.SetCondition("PodScheduled", "False", "Unschedulable", $"0/{nodes.Count} nodes are available.");
                return;
            }

            item.Child("spec")["nodeName"] = chosen.Name;
            item.SetCondition("PodScheduled", "True");
        });
    }

    private static decimal ShareTaken(KubeObject node, List<KubeObject> pods)
    {
        var allocatable = Amounts.Of(node.Status.At("allocatable"));
        return ((string[])["cpu", "memory"]).Where(name => allocatable[name] > 0).Sum(name => pods.Sum(pod => pod.Requests[name]) / allocatable[name]);
    }
}
