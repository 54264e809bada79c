using System.Text.Json.Nodes;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>
/// Cluster API's part for a MachineSet. Unless a Machine is marked it ends the oldest, which a careless client will regret.
/// </summary>
internal sealed class MachineSetController(ControlPlane plane)
{
    public void See(Change change)
    {
        var item = change.Item;
        if (item.Kind == Kinds.MachineSet && !change.Removed)
        {
            plane.Agenda.Once(item.Key, () => Scale(item), plane.Options.RetryDelay);
        }
        else if (item.Kind == Kinds.Machine && change.Removed)
        {
            plane.Agenda.After(TimeSpan.Zero, () => plane.Cloud.End(item, item.Status.Text("nodeRef", "name")));
        }
    }

    private void Scale(KubeObject seen)
    {
        if (plane.Store.Current(seen) is not { } set)
        {
            return;
        }

        var machines = plane.Store.OwnedBy(set)
            .OrderBy(machine => machine.Annotations.ContainsKey("cluster.x-k8s.io/delete-machine"))
            .ThenByDescending(machine => machine.CreatedAt)
            .ToList();
        machines.Skip(set.Replicas).ToList().ForEach(machine => plane.Store.Remove(machine, Origin.Client));
        for (var missing = set.Replicas - machines.Count; missing > 0; missing--)
        {
            Add(set);
        }
    }

    private void Add(KubeObject set)
    {
        var item = new JsonObject { ["apiVersion"] = set.Json.Text("apiVersion"), ["kind"] = Kinds.Machine };
        item.Child("metadata")["generateName"] = $"{set.Name}-";
        item.Child("metadata")["labels"] = set.Spec.Map("selector", "matchLabels").ToJson();
        item.Child("metadata")["ownerReferences"] = new JsonArray(set.Edit().AsController());
        var machine = plane.Registry.Create(Kinds.Machine, set.Namespace, item, Origin.Cluster);

        var node = new JsonObject();
        node.Child("metadata")["labels"] = set.Spec.Map("template", "spec", "metadata", "labels").ToJson();
        node.Child("metadata")["annotations"] = NodePools.LinkTo(machine.Name);
        if (!plane.Cloud.Start(machine, node, name => plane.Store.Edit(machine, Origin.Cluster, edit => edit.Child("status", "nodeRef")["name"] = name)))
        {
            plane.Store.Edit(machine, Origin.Cluster, edit => edit.Child("status")["phase"] = "Failed");
        }
    }
}
