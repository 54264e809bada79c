using System.Globalization;
using System.Text.Json.Nodes;
using Restow.Simulator.Objects;

namespace Restow.Simulator.Storage;

/// <summary>Plays etcd: versioned objects and a stream of changes, with no rules. Callers hold the cluster's lock.</summary>
internal sealed class ObjectStore
{
    private readonly ObjectIndex _objects = new();

    /// <summary>Handlers must not write; they put work on the <see cref="Agenda"/>.</summary>
    public event Action<Change>? Changed;

    public long Version { get; private set; } = 1000;

    public KubeObject? Find(ObjectKey key) => _objects.Find(key);

    public KubeObject? Node(string? name) => name is null ? null : Find(new(Kinds.Node, "", name));

    public IReadOnlyList<KubeObject> List(string kind, string? @namespace = null) => _objects.List(kind, @namespace);

    public IReadOnlyList<KubeObject> PodsOn(string node) => _objects.PodsOn(node);

    public IReadOnlyList<KubeObject> OwnedBy(KubeObject owner) => _objects.OwnedBy(owner.Uid);

    /// <summary>The stored version of the same object: null if it is gone, or if another has taken its name.</summary>
    public KubeObject? Current(KubeObject item) => Find(item.Key) is { } found && found.Uid == item.Uid ? found : null;

    public KubeObject Put(string kind, JsonObject item, Origin origin)
    {
        var stored = Stamp(kind, item);
        var change = new Change(Version, Find(stored.Key), stored, Removed: false, origin);
        Apply(change);
        return stored;
    }

    /// <summary>Edits the stored version, if there still is one. An edit that changes nothing makes no new version.</summary>
    public KubeObject? Edit(KubeObject item, Origin origin, Action<JsonObject> edit)
    {
        if (Current(item) is not { } current)
        {
            return null;
        }

        var edited = current.Edit();
        edit(edited);
        return edited.Freeze().SameAs(current.Json) ? current : Put(item.Kind, edited, origin);
    }

    public void Remove(KubeObject item, Origin origin)
    {
        if (Current(item) is { } current)
        {
            var last = Stamp(item.Kind, current.Edit());
            Apply(new Change(Version, current, last, Removed: true, origin));
        }
    }

    /// <summary>Moves on by one version, as a write to some kind that nobody watches does.</summary>
    public void SkipVersion() => Version++;

    private KubeObject Stamp(string kind, JsonObject item)
    {
        item.Child("metadata")["resourceVersion"] = (++Version).ToString(CultureInfo.InvariantCulture);
        return new KubeObject(kind, item.Freeze());
    }

    private void Apply(Change change)
    {
        _objects.Apply(change);
        Changed?.Invoke(change);
    }
}
