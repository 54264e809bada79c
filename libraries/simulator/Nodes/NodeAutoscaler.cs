using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Nodes;

/// <summary>Removes a node once it has been cordoned and empty for the delay, as a cluster autoscaler would.</summary>
internal sealed class NodeAutoscaler(ControlPlane plane, TimeSpan delay)
{
    private readonly Dictionary<string, long> _unneededSince = [];

    public void See(Change change)
    {
        if (change.Item.Kind switch { Kinds.Node => change.Item.Name, Kinds.Pod => change.Item.NodeName, _ => null } is not { } name)
        {
            return;
        }

        if (plane.Store.Node(name) is not { Unschedulable: true, Deleting: false } || plane.Store.PodsOn(name).Any(HoldsNode))
        {
            _unneededSince.Remove(name);
        }
        else if (_unneededSince.TryAdd(name, change.Version))
        {
            plane.Agenda.After(delay, () =>
            {
                if (_unneededSince.GetValueOrDefault(name) == change.Version)
                {
                    plane.Registry.Delete(plane.Store.Node(name)!, Origin.Cluster);
                }
            });
        }
    }

    private static bool HoldsNode(KubeObject pod) => !pod.Finished && pod.Controller?.Kind is not ("DaemonSet" or Kinds.Node);
}
