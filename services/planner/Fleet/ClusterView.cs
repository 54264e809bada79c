using Restow.Contracts.Facts;
using Restow.Contracts.Messages;

namespace Restow.Planner.Fleet;

/// <summary>Puts one cluster together from chunks and deltas that may come twice, out of order or never. Not thread-safe.</summary>
internal sealed class ClusterView(string name)
{
    // Enough for messages that overtake each other; more than this means that one was lost.
    private const int MaxEarlyDeltas = 64;
    private const int MaxPartialSnapshots = 3;
    private const int MaxPastEpochs = 32;

    private readonly OrderedDictionary<Guid, Dictionary<int, InventoryChunk>> _partial = [];
    private readonly OrderedDictionary<(Guid Epoch, long Number), InventoryDelta> _early = [];
    private readonly Queue<Guid> _pastEpochs = [];
    private Dictionary<FactKey, Fact> _facts = [];
    private PriceFeed? _prices;
    private string? _releaseMode;
    private string? _provisionMode;
    private ClusterFacts? _frozen;
    private Guid _epoch;
    private long _applied;

    /// <summary>When the view was last known to be complete. Null until the first whole snapshot.</summary>
    public DateTimeOffset? CurrentAt { get; private set; }

    public DateTimeOffset? LastChunkAt { get; private set; }

    public DateTimeOffset? SnapshotAskedAt { get; set; }

    public IReadOnlyList<Guid> Answers { get; private set; } = [];

    public bool MovesAllowed { get; private set; }

    public bool TakesBatches { get; private set; }

    /// <summary>In a fixed order, so that a seed gives the same plan whatever order the facts came in.</summary>
    public ClusterFacts Freeze() => _frozen ??= new ClusterFacts(name, [.. _facts.Values
        .OrderBy(fact => fact.Key.Kind, StringComparer.Ordinal)
        .ThenBy(fact => fact.Namespace, StringComparer.Ordinal)
        .ThenBy(fact => fact.Name, StringComparer.Ordinal)])
    { Feed = _prices, ReleaseMode = _releaseMode, ProvisionMode = _provisionMode ?? ProvisionModes.None };

    public Fact? Find(FactKey key) => _facts.GetValueOrDefault(key);

    public void Take(InventoryChunk chunk, DateTimeOffset now)
    {
        if (_pastEpochs.Contains(chunk.Epoch))
        {
            return;
        }

        LastChunkAt = now;
        if (!_partial.TryGetValue(chunk.Epoch, out var chunks))
        {
            AddBounded(_partial, chunk.Epoch, chunks = [], MaxPartialSnapshots);
        }

        chunks[chunk.Index] = chunk;
        if (chunks.Count == chunk.Count)
        {
            Replace(chunks[0], chunks.Values.SelectMany(part => part.Facts.Concat(part.OptionalFacts)), now);
        }
    }

    public void Take(InventoryDelta delta, DateTimeOffset now)
    {
        AddBounded(_early, (delta.Epoch, delta.Number), delta, MaxEarlyDeltas);
        ApplyDeltas(now);
    }

    private static void AddBounded<TKey, TValue>(OrderedDictionary<TKey, TValue> items, TKey key, TValue value, int limit)
        where TKey : notnull
    {
        items[key] = value;
        if (items.Count > limit)
        {
            items.RemoveAt(0);
        }
    }

    private void Replace(InventoryChunk chunk, IEnumerable<Fact> facts, DateTimeOffset now)
    {
        _facts = facts.ToDictionary(fact => fact.Key);
        (_epoch, _applied, _frozen) = (chunk.Epoch, 0, null);
        (CurrentAt, Answers, MovesAllowed, _prices) = (now, chunk.Answers, chunk.MovesAllowed, chunk.Prices);
        (TakesBatches, _releaseMode, _provisionMode) = (chunk.TakesBatches, chunk.ReleaseMode, chunk.ProvisionMode);
        _partial.Remove(_epoch);
        _pastEpochs.Enqueue(_epoch);
        if (_pastEpochs.Count > MaxPastEpochs)
        {
            _pastEpochs.Dequeue();
        }

        ApplyDeltas(now);
    }

    private void ApplyDeltas(DateTimeOffset now)
    {
        while (_early.Remove((_epoch, _applied + 1), out var delta))
        {
            foreach (var key in delta.Removed)
            {
                _facts.Remove(key);
            }

            foreach (var fact in delta.Changed.Concat(delta.OptionalChanged))
            {
                _facts[fact.Key] = fact;
            }

            _frozen = delta is { Changed: [], OptionalChanged: [], Removed: [], Prices: null } ? _frozen : null;
            (_prices, _applied, CurrentAt) = (delta.Prices ?? _prices, delta.Number, now);
        }
    }
}
