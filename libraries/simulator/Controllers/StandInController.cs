using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;
using Restow.Simulator.Api;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>Stands in for Kruise, the operators and the ReplicationController's own controller: a pod that has gone is made again.</summary>
internal sealed class StandInController(ControlPlane plane)
{
    public void See(Change change)
    {
        if (change is { Removed: true, Item: { Kind: Kinds.Pod } pod } && OwnerOf(pod) is not null)
        {
            plane.Agenda.After(TimeSpan.Zero, () => Replace(pod, change.Origin));
        }
    }

    private KubeObject? OwnerOf(KubeObject pod) => pod.Controller is not { Kind: not OwnerKinds.Rollout } controller ? null : ResourceKinds.OtherOwners
        .Where(kind => kind.Written == controller.Kind)
        .Select(kind => plane.Store.Find(new(kind.Kind, pod.Namespace, controller.Name)))
        .FirstOrDefault(owner => owner?.Uid == controller.Uid);

    private void Replace(KubeObject gone, Origin origin)
    {
        if (OwnerOf(gone) is not { Deleting: false } owner)
        {
            return;
        }

        var pod = owner.Edit().Child("spec", "template").Copy();
        var isNamedAnew = owner.Kind is OwnerKinds.CloneSet or OwnerKinds.ReplicationController;
        pod.Child("metadata")[isNamedAnew ? "generateName" : "name"] = isNamedAnew ? $"{owner.Name}-" : gone.Name;
        pod.Child("metadata")["ownerReferences"] = gone.Edit().Child("metadata")["ownerReferences"]!.DeepClone();
        try
        {
            plane.Registry.Create(Kinds.Pod, gone.Namespace, pod, origin);
        }
        catch (ApiException)
        {
            plane.Agenda.Retry(gone.Uid, () => Replace(gone, origin), plane.Options.RetryDelay);
        }
    }
}
