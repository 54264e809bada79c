using System.Collections;
using System.Diagnostics.CodeAnalysis;

namespace Restow.Kubernetes.Mapping;

/// <summary>A list that equals another with the same items, so that the records that hold it compare by value.</summary>
internal sealed class ValueList<T>(T[] items) : IReadOnlyList<T>
{
    private readonly T[] _items = items;
    private readonly int _hash = items.Aggregate(items.Length, HashCode.Combine);

    public int Count => _items.Length;

    public T this[int index] => _items[index];

    public IEnumerator<T> GetEnumerator() => ((IEnumerable<T>)_items).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override bool Equals(object? obj) => obj is ValueList<T> other && _hash == other._hash && _items.AsSpan().SequenceEqual(other._items);

    public override int GetHashCode() => _hash;
}

/// <summary>A compact map, sorted by key, that equals another with the same entries.</summary>
internal sealed class ValueMap<T> : IReadOnlyDictionary<string, T>
{
    private readonly string[] _keys;
    private readonly T[] _values;
    private readonly int _hash;

    /// <param name="entries">Of two with one key the later counts, as in Kubernetes.</param>
    public ValueMap(IEnumerable<KeyValuePair<string, T>> entries)
    {
        var unique = new Dictionary<string, T>();
        foreach (var (key, value) in entries)
        {
            unique[key] = value;
        }

        (_keys, _values) = ([.. unique.Keys], [.. unique.Values]);
        Array.Sort(_keys, _values, StringComparer.Ordinal);
        for (var i = 0; i < _keys.Length; i++)
        {
            _hash = HashCode.Combine(_hash, _keys[i], _values[i]);
        }
    }

    public int Count => _keys.Length;

    public IEnumerable<string> Keys => _keys;

    public IEnumerable<T> Values => _values;

    public T this[string key] => TryGetValue(key, out var value) ? value : throw new KeyNotFoundException(key);

    public bool ContainsKey(string key) => TryGetValue(key, out _);

    public bool TryGetValue(string key, [MaybeNullWhen(false)] out T value)
    {
        // Most keys differ in length, which makes a scan of so few quicker than hashing or bisecting.
        for (var i = 0; i < _keys.Length; i++)
        {
            if (_keys[i] == key)
            {
                value = _values[i];
                return true;
            }
        }

        value = default;
        return false;
    }

    public IEnumerator<KeyValuePair<string, T>> GetEnumerator()
    {
        for (var i = 0; i < _keys.Length; i++)
        {
            yield return new(_keys[i], _values[i]);
        }
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    public override bool Equals(object? obj) =>
        obj is ValueMap<T> other && _hash == other._hash && _keys.AsSpan().SequenceEqual(other._keys) && _values.AsSpan().SequenceEqual(other._values);

    public override int GetHashCode() => _hash;
}
