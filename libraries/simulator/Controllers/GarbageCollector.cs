using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Controllers;

/// <summary>
/// Deletes what has lost all its owners, its node or its namespace.
/// It acts only on deletions that it sees, so that a partial dump, whose owners were never there, stays whole.
/// </summary>
internal sealed class GarbageCollector(ControlPlane plane)
{
    private readonly HashSet<string> _deletedUids = [];

    public void See(Change change)
    {
        var (item, origin) = (change.Item, change.Origin);
        if (change.Removed)
        {
            _deletedUids.Add(item.Uid);
            plane.Agenda.After(TimeSpan.Zero, () => CollectAfter(item, origin));
        }
        else if (item is { Kind: Kinds.Namespace, Deleting: true })
        {
            plane.Agenda.Once(item.Key, () => Empty(item, origin));
        }
        else if (IsOrphan(item))
        {
            plane.Agenda.After(TimeSpan.Zero, () => Collect(item, origin));
        }
    }

    private void CollectAfter(KubeObject removed, Origin origin)
    {
        foreach (var dependent in plane.Store.OwnedBy(removed))
        {
            Collect(dependent, origin);
        }

        foreach (var pod in removed.Kind == Kinds.Node ? plane.Store.PodsOn(removed.Name) : [])
        {
            plane.Store.Remove(pod, origin);
        }

        if (plane.Store.Find(new(Kinds.Namespace, "", removed.Namespace)) is { Deleting: true } home)
        {
            plane.Agenda.Once(home.Key, () => Empty(home, origin));
        }
    }

    private void Collect(KubeObject item, Origin origin)
    {
        if (plane.Store.Current(item) is { Deleting: false } current && IsOrphan(current))
        {
            plane.Registry.Delete(current, origin);
        }
    }

    private void Empty(KubeObject @namespace, Origin origin)
    {
        var content = Kinds.Served.Keys.SelectMany(kind => plane.Store.List(kind, @namespace.Name)).ToList();
        content.ForEach(item => plane.Registry.Delete(item, origin));
        if (content.Count == 0)
        {
            plane.Store.Remove(@namespace, origin);
        }
    }

    private bool IsOrphan(KubeObject item) => item.Owners.Count > 0 && item.Owners.All(owner => _deletedUids.Contains(owner.Uid));
}
