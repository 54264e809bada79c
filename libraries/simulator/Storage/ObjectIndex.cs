using Restow.Simulator.Objects;

namespace Restow.Simulator.Storage;

/// <summary>Objects by key, namespace, node and owner. Every list is a copy in key order, so callers may write while they read.</summary>
internal sealed class ObjectIndex
{
    private static readonly Comparer<ObjectKey> _keyOrder = Comparer<ObjectKey>.Create((left, right) =>
        string.CompareOrdinal(left.Namespace, right.Namespace) is not 0 and var byNamespace ? byNamespace
        : string.CompareOrdinal(left.Name, right.Name) is not 0 and var byName ? byName
        : string.CompareOrdinal(left.Kind, right.Kind));

    private readonly Dictionary<ObjectKey, KubeObject> _byKey = [];
    private readonly Dictionary<(string Index, string? Value), SortedDictionary<ObjectKey, KubeObject>> _groups = [];

    public KubeObject? Find(ObjectKey key) => _byKey.GetValueOrDefault(key);

    /// <param name="namespace">Null for every namespace.</param>
    public IReadOnlyList<KubeObject> List(string kind, string? @namespace) => Group((kind, @namespace));

    public IReadOnlyList<KubeObject> PodsOn(string node) => Group(("node", node));

    public IReadOnlyList<KubeObject> OwnedBy(string uid) => Group(("owner", uid));

    public void Apply(Change change)
    {
        var key = change.Item.Key;
        if (_byKey.Remove(key, out var old))
        {
            foreach (var name in GroupsOf(old))
            {
                _groups[name].Remove(key);
            }
        }

        if (change.After is { } item)
        {
            _byKey[key] = item;
            foreach (var name in GroupsOf(item))
            {
                if (!_groups.TryGetValue(name, out var group))
                {
                    _groups[name] = group = new(_keyOrder);
                }

                group[key] = item;
            }
        }
    }

    private KubeObject[] Group((string, string?) name) => _groups.TryGetValue(name, out var group) ? [.. group.Values] : [];

    private static IEnumerable<(string, string?)> GroupsOf(KubeObject item)
    {
        yield return (item.Kind, null);
        yield return (item.Kind, item.Namespace);
        if (item is { Kind: Kinds.Pod, NodeName: { } node })
        {
            yield return ("node", node);
        }

        foreach (var owner in item.Owners)
        {
            yield return ("owner", owner.Uid);
        }
    }
}
