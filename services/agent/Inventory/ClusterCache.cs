using System.Text.Json;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Mapping;

namespace Restow.Agent.Inventory;

internal sealed record CacheChanges(IReadOnlyList<Fact> Changed, IReadOnlyList<FactKey> Removed, PriceFeed? Prices, DateTimeOffset? OldestAt = null);

/// <summary>A cluster's facts as its watches have shown them, and which have changed since they were last reported.</summary>
internal sealed class ClusterCache(TimeProvider time)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<FactKey, Fact> _facts = [];
    private readonly HashSet<FactKey> _unreported = [];
    private PriceFeed? _prices;
    private bool _pricesUnreported;
    private DateTimeOffset? _oldestUnreported;

    public FactMapper Mapper { get; } = new();

    public WorkloadSignals Signals { get; } = new();

    public IReadOnlyList<Fact> Facts()
    {
        lock (_lock)
        {
            return [.. _facts.Values];
        }
    }

    public Fact? Find(FactKey key)
    {
        lock (_lock)
        {
            return _facts.GetValueOrDefault(key);
        }
    }

    public void Replace(string kind, IReadOnlyList<Fact> listed)
    {
        lock (_lock)
        {
            foreach (var key in _facts.Keys.Where(key => key.Kind == kind).Except(listed.Select(fact => fact.Key)).ToList())
            {
                Set(key, null);
            }

            foreach (var fact in listed)
            {
                Set(fact.Key, fact);
            }
        }
    }

    public void Apply(string kind, JsonElement item, bool deleted)
    {
        if (Mapper.Map(kind, item) is not { } fact)
        {
            return;
        }

        Set(fact.Key, deleted ? null : fact);

        // Also when the fact is unchanged: a step may wait on a field that facts leave out.
        Signals.Raise(fact);
    }

    public void SetPrices(PriceFeed prices)
    {
        static bool Same(IReadOnlyDictionary<string, double> a, IReadOnlyDictionary<string, double> b) => a.Count == b.Count && !a.Except(b).Any();

        lock (_lock)
        {
            _pricesUnreported |= _prices is null || _prices.StaleReason != prices.StaleReason || !Same(_prices.FromFile, prices.FromFile) || !Same(_prices.FromFeed, prices.FromFeed);
            _prices = prices;
        }
    }

    /// <summary>With <paramref name="everything"/>, every fact counts as changed.</summary>
    public CacheChanges TakeChanges(bool everything)
    {
        lock (_lock)
        {
            var changes = everything
                ? new CacheChanges([.. _facts.Values], [], _prices)
                : new CacheChanges([.. _unreported.Select(_facts.GetValueOrDefault).OfType<Fact>()], [.. _unreported.Where(key => !_facts.ContainsKey(key))], _pricesUnreported ? _prices : null);
            _unreported.Clear();
            (changes, _pricesUnreported, _oldestUnreported) = (changes with { OldestAt = _oldestUnreported }, false, null);
            return changes;
        }
    }

    /// <summary>Null removes the fact.</summary>
    public void Set(FactKey key, Fact? fact)
    {
        lock (_lock)
        {
            if (_facts.GetValueOrDefault(key) == fact)
            {
                return;
            }

            _unreported.Add(key);
            _oldestUnreported ??= time.GetUtcNow();
            if (fact is null)
            {
                _facts.Remove(key);
            }
            else
            {
                _facts[key] = fact;
            }
        }
    }
}
