namespace Restow.Solvers.Search;

/// <summary>A set of small numbers that can add, remove and draw one at random in constant time.</summary>
internal sealed class IndexSet(int capacity)
{
    private readonly int[] items = new int[capacity];

    /// <summary>One more than each member's place in the items, or zero.</summary>
    private readonly int[] places = new int[capacity];

    public int Count { get; private set; }

    public ReadOnlySpan<int> Items => items.AsSpan(0, Count);

    public bool Contains(int item) => places[item] > 0;

    public int Draw(Dice dice) => items[dice.Next(Count)];

    public void Set(int item, bool isMember)
    {
        if (isMember == Contains(item))
        {
            return;
        }

        if (isMember)
        {
            items[Count] = item;
            places[item] = ++Count;
            return;
        }

        var last = items[--Count];
        items[places[item] - 1] = last;
        places[last] = places[item];
        places[item] = 0;
    }

    public void Clear()
    {
        for (; Count > 0; Count--)
        {
            places[items[Count - 1]] = 0;
        }
    }
}
