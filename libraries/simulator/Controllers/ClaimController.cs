using System.Text.Json.Nodes;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>
/// Karpenter's part for a NodeClaim: it launches one, deletes one that finds no capacity, and ties its life to its Node's.
/// </summary>
internal sealed class ClaimController(ControlPlane plane)
{
    public void See(Change change)
    {
        var item = change.Item;
        switch (item.Kind, change.Removed)
        {
            case (Kinds.NodeClaim, false) when change.Before is null:
                plane.Agenda.After(TimeSpan.Zero, () => Launch(item));
                break;
            case (Kinds.NodeClaim, true):
                plane.Agenda.After(TimeSpan.Zero, () => plane.Cloud.End(item, item.Status.Text("nodeName")));
                break;
            case (Kinds.Node, true):
                plane.Agenda.After(TimeSpan.Zero, () => RemoveClaimOf(item));
                break;
        }
    }

    private void Launch(KubeObject created)
    {
        if (plane.Store.Current(created) is not { } claim)
        {
            return;
        }

        var labels = claim.Labels.ToJson();
        foreach (var requirement in claim.Spec.Items("requirements").Where(requirement => requirement.Text("operator") == "In"))
        {
            labels[requirement.Text("key")!] = requirement.Texts("values")[0];
        }

        var node = new JsonObject { ["metadata"] = new JsonObject { ["labels"] = labels, ["annotations"] = claim.Annotations.ToJson() } };
        node.Child("spec").Put("taints", claim.Edit()["spec"]?["taints"]?.DeepClone());
        if (plane.Cloud.Start(claim, node, name => plane.Store.Edit(claim, Origin.Cluster, item => item.Child("status")["nodeName"] = name)))
        {
            plane.Store.Edit(claim, Origin.Cluster, item => item.SetCondition("Launched", "True"));
        }
        else
        {
            plane.Store.Remove(claim, Origin.Cluster);
        }
    }

    private void RemoveClaimOf(KubeObject node)
    {
        if (plane.Store.List(Kinds.NodeClaim).FirstOrDefault(claim => claim.Status.Text("nodeName") == node.Name) is { } claim)
        {
            plane.Store.Remove(claim, Origin.Cluster);
        }
    }
}
