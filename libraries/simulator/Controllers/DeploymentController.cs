using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>Syncs a Deployment whenever it, or something that it waits for, changes.</summary>
internal sealed class DeploymentController(ControlPlane plane)
{
    private readonly Dictionary<ObjectKey, (Origin Scaling, Origin Rollout)> _origins = [];

    public void See(Change change)
    {
        var item = change.Item;
        switch (item.Kind)
        {
            case Kinds.Deployment:
                var (scaling, rollout) = _origins.GetValueOrDefault(item.Key);
                _origins[item.Key] = (
                    change.Before?.Replicas == item.Replicas ? scaling : change.Origin,
                    change.Before?.Spec.At("template").SameAs(item.Spec.At("template")) == true ? rollout : change.Origin);
                Enqueue(item.Key);
                break;
            case Kinds.ReplicaSet:
                EnqueueOwnerOf(item);
                break;
            // Recreate waits until the last old pod is gone, which no ReplicaSet status shows.
            case Kinds.Pod when change.Removed && item.Controller is { Kind: Kinds.ReplicaSet } set:
                EnqueueOwnerOf(plane.Store.Find(new(Kinds.ReplicaSet, item.Namespace, set.Name)));
                break;
        }
    }

    private void EnqueueOwnerOf(KubeObject? set)
    {
        if (set?.Controller is { Kind: Kinds.Deployment } owner)
        {
            Enqueue(new ObjectKey(Kinds.Deployment, set.Namespace, owner.Name));
        }
    }

    private void Enqueue(ObjectKey key) => plane.Agenda.Once(key, () =>
    {
        if (plane.Store.Find(key) is { Deleting: false } deployment)
        {
            new DeploymentSync(plane, deployment, _origins[key].Scaling, _origins[key].Rollout).Run();
        }
    });
}
