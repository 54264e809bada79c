using System.Globalization;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Threading.Channels;
using Restow.Simulator.Objects;
using Restow.Simulator.Storage;

namespace Restow.Simulator.Api;

internal readonly record struct WatchEvent(string Type, JsonElement Item);

/// <summary>The open watches of a cluster, and the recent changes from which a watch can resume. Callers hold the cluster's lock.</summary>
internal sealed class Watches
{
    private const int ChangesKept = 10_000;

    private readonly ObjectStore _store;
    private readonly Queue<Change> _history = new();
    private readonly Dictionary<Channel<WatchEvent>, ObjectFilter> _open = [];
    private long _oldestResumable;
    private bool _expiresAsStatus;

    public Watches(ObjectStore store)
    {
        _store = store;
        _oldestResumable = store.Version;
        store.Changed += Publish;
    }

    /// <param name="since">0 starts with an ADDED event for every object that there is.</param>
    public Channel<WatchEvent> Open(ObjectFilter filter, long since)
    {
        var watch = Channel.CreateUnbounded<WatchEvent>();
        if (since > 0 && since < _oldestResumable)
        {
            End(watch, _expiresAsStatus ? throw TooOld() : TooOld());
            return watch;
        }

        var backlog = since == 0
            ? _store.List(filter.Kind, filter.Namespace).Select(item => new Change(0, null, item, Removed: false, Origin.Cluster))
            : _history.Where(change => change.Version > since);
        foreach (var change in backlog)
        {
            Offer(watch, filter, change);
        }

        _open[watch] = filter;
        return watch;
    }

    public void Bookmark(Channel<WatchEvent> watch)
    {
        if (_open.TryGetValue(watch, out var filter))
        {
            var mark = new JsonObject { ["kind"] = filter.Kind, ["apiVersion"] = Kinds.Served[filter.Kind].ApiVersion };
            mark.Child("metadata")["resourceVersion"] = _store.Version.ToString(CultureInfo.InvariantCulture);
            watch.Writer.TryWrite(new WatchEvent("BOOKMARK", mark.Freeze()));
        }
    }

    public void Close(Channel<WatchEvent> watch)
    {
        if (_open.Remove(watch))
        {
            End(watch, error: null);
        }
    }

    public void CloseAll(ApiException? error = null)
    {
        foreach (var watch in _open.Keys)
        {
            End(watch, error);
        }

        _open.Clear();
    }

    /// <summary>Forgets the open watches without ending them, so that they never send again.</summary>
    public void Silence() => _open.Clear();

    public void Expire(bool asStatus)
    {
        _store.SkipVersion();
        _history.Clear();
        _oldestResumable = _store.Version;
        _expiresAsStatus = asStatus;
        CloseAll(asStatus ? null : TooOld());
    }

    private ApiException TooOld() => ApiException.Expired($"too old resource version (the oldest is {_oldestResumable})");

    private void Publish(Change change)
    {
        _history.Enqueue(change);
        if (_history.Count > ChangesKept)
        {
            _oldestResumable = _history.Dequeue().Version;
        }

        foreach (var (watch, filter) in _open)
        {
            Offer(watch, filter, change);
        }
    }

    /// <summary>An object that enters or leaves the selection is added or deleted, for this watch.</summary>
    private static void Offer(Channel<WatchEvent> watch, ObjectFilter filter, Change change)
    {
        var (was, isNow) = (filter.Matches(change.Before), filter.Matches(change.After));
        if (isNow)
        {
            watch.Writer.TryWrite(new WatchEvent(was ? "MODIFIED" : "ADDED", change.Item.Json));
        }
        else if (was)
        {
            var last = change.Before!.Edit();
            last.Child("metadata")["resourceVersion"] = change.Item.ResourceVersion;
            watch.Writer.TryWrite(new WatchEvent("DELETED", last.Freeze()));
        }
    }

    private static void End(Channel<WatchEvent> watch, ApiException? error)
    {
        if (error is not null)
        {
            watch.Writer.TryWrite(new WatchEvent("ERROR", error.ToStatus().Freeze()));
        }

        watch.Writer.TryComplete();
    }
}
