using System.Text.Json.Nodes;
using Restow.Contracts.Facts;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>Keeps one EndpointSlice for each Service that selects on a Rollout's hash. Restow reads those of no other.</summary>
internal sealed class EndpointController(ControlPlane plane)
{
    private readonly HashSet<ObjectKey> _services = [];

    public void See(Change change)
    {
        var item = change.Item;
        if (item.Kind == Kinds.Service && item.Spec.Has("selector", WellKnownLabels.RolloutHash))
        {
            _services.Add(item.Key);
        }

        foreach (var service in item.Kind is Kinds.Pod or Kinds.Service ? _services.Where(key => key.Namespace == item.Namespace) : [])
        {
            plane.Agenda.Once((this, service), () => Sync(service), plane.Options.EndpointDelay);
        }
    }

    private void Sync(ObjectKey key)
    {
        if (plane.Store.Find(key) is not { } service)
        {
            return;
        }

        var endpoints = new JsonArray([
            .. from pod in plane.Store.List(Kinds.Pod, key.Namespace)
               where pod.NodeName is not null && Selection.HasAll(pod.Labels, service.Spec.At("selector"))
               select new JsonObject
               {
                   ["conditions"] = new JsonObject { ["ready"] = pod.Serving },
                   ["targetRef"] = new JsonObject { ["name"] = pod.Name, ["uid"] = pod.Uid },
               },
        ]);
        if (plane.Store.Find(key with { Kind = Kinds.EndpointSlice }) is { } slice)
        {
            plane.Store.Edit(slice, Origin.Cluster, item => item["endpoints"] = endpoints);
            return;
        }

        var metadata = new JsonObject { ["name"] = key.Name, ["labels"] = new JsonObject { ["kubernetes.io/service-name"] = key.Name } };
        plane.Registry.Create(Kinds.EndpointSlice, key.Namespace, new JsonObject { ["metadata"] = metadata, ["endpoints"] = endpoints }, Origin.Cluster);
    }
}
