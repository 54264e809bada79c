using System.Collections.ObjectModel;

namespace Restow.Kubernetes.Mapping;

/// <summary>Keeps one copy of each string, label set and shape: the pods of a cluster repeat them thousands of times.</summary>
internal sealed class SharedValues
{
    // An agent maps objects for months. Starting afresh costs a few duplicates and bounds what dead pods leave behind.
    private const int Capacity = 200_000;

    private readonly HashSet<object> _values = [];
    private readonly Lock _gate = new();

    public T Share<T>(T value)
        where T : class
    {
        lock (_gate)
        {
            if (_values.TryGetValue(value, out var known))
            {
                return (T)known;
            }

            if (_values.Count == Capacity)
            {
                _values.Clear();
            }

            _values.Add(value);
            return value;
        }
    }

    public string Text(Field field, string fallback = "") => OptionalText(field) ?? fallback;

    public string? OptionalText(Field field) => field.NonEmptyText() is { } text ? Share(text) : null;

    public IReadOnlyList<string> Texts(Field list) => List(list, item => Text(item));

    public IReadOnlyList<T> List<T>(Field list, Func<Field, T> read) => list.Count == 0 ? [] : List(list.Items().Select(read));

    public IReadOnlyList<T> List<T>(IEnumerable<T> items) => items.ToArray() is { Length: > 0 } array ? Share(new ValueList<T>(array)) : Array.Empty<T>();

    public IReadOnlyDictionary<string, string> TextMap(Field map, Func<string, bool>? keepsKey = null) => map.Exists
        ? Map(map.Members().Where(member => keepsKey?.Invoke(member.Key) ?? true).Select(member => KeyValuePair.Create(member.Key, Text(member.Value))))
        : ReadOnlyDictionary<string, string>.Empty;

    public IReadOnlyDictionary<string, T> Map<T>(IEnumerable<KeyValuePair<string, T>> entries) =>
        new ValueMap<T>(entries.Select(entry => KeyValuePair.Create(Share(entry.Key), entry.Value))) is { Count: > 0 } map
            ? Share(map)
            : ReadOnlyDictionary<string, T>.Empty;
}
