namespace Restow.Solvers.Search;

/// <summary>A set of small numbers that can add, remove and draw one at random in constant time.</summary>
internal sealed class IndexSet(int capacity)
{
    private readonly int[] _items = new int[capacity];

    /// <summary>One more than each member's place in the items, or zero.</summary>
    private readonly int[] _places = new int[capacity];

    public int Count { get; private set; }

    public ReadOnlySpan<int> Items => _items.AsSpan(0, Count);

    public bool Contains(int item) => _places[item] > 0;

    public int Draw(Dice dice) => _items[dice.Next(Count)];

    public void Set(int item, bool isMember)
    {
        if (isMember == Contains(item))
        {
            return;
        }

        if (isMember)
        {
            _items[Count] = item;
            _places[item] = ++Count;
            return;
        }

        var last = _items[--Count];
        _items[_places[item] - 1] = last;
        _places[last] = _places[item];
        _places[item] = 0;
    }

    public void Clear()
    {
        for (; Count > 0; Count--)
        {
            _places[_items[Count - 1]] = 0;
        }
    }
}
