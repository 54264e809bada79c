using System.Net;
using System.Text.Json;
using Microsoft.Extensions.Logging;
using Restow.Agent.Api;
using Restow.Hosting;
using Restow.Kubernetes.Objects;

namespace Restow.Agent.Inventory;

/// <summary>Keeps one kind current in the cache: list, watch from there, and list again when the watch cannot go on.</summary>
internal sealed partial class KindWatcher(ResourceKind kind, ClusterApi api, ClusterCache cache, AgentSettings settings, TimeProvider time, ILogger log)
{
    private const int MaxDoublings = 6;

    // One connection that dies unnoticed is routine.
    private const int HangsWhenBroken = 2;

    // The share of the watchdog's time after which the server is asked to end the stream.
    private const double ServerShare = 0.8;

    private readonly Wakeup _relistAsked = new();
    private TaskCompletionSource? _relist;
    private string? _version;
    private int _failures;
    private volatile bool _isCurrent;

    // Watches in a row that the watchdog had to end. Headers, a backlog or a list do not show that the next will work.
    private volatile int _hangs;

    public bool IsCurrent => _isCurrent && _hangs < HangsWhenBroken;

    /// <summary>Completes when a list that began after this call is in the cache.</summary>
    public Task RelistAsync()
    {
        var mine = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var relist = Interlocked.CompareExchange(ref _relist, mine, null) ?? mine;
        _relistAsked.Wake();
        return relist.Task;
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        List<TaskCompletionSource> asked = [];
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                if (Interlocked.Exchange(ref _relist, null) is { } relist)
                {
                    asked.Add(relist);
                    _version = null;
                }

                _version ??= await ListAsync(stopping);
                asked.ForEach(waiter => waiter.SetResult());
                asked.Clear();
                await WatchUntilInterruptedAsync(stopping);
                _failures = 0;
            }
            catch (Exception error) when (!stopping.IsCancellationRequested)
            {
                // Any refusal but throttling may be about the version: too old, or too new after a restore of etcd.
                _version = error is IOException or ClusterException { Status: null or HttpStatusCode.TooManyRequests } ? _version : null;

                // An expired watch is routine, and so is one broken connection.
                _isCurrent &= _failures == 0;
                if (++_failures == 2)
                {
                    LogFailure(log, kind.Plural, error.Message);
                }

                var delay = (error as ClusterException)?.RetryAfter ?? settings.RetryDelay * (1 << Math.Min(_failures - 1, MaxDoublings));
                await Task.Delay(delay, time, stopping);
            }
        }
    }

    [LoggerMessage(LogLevel.Warning, "Watching {Kind} fails, so the cluster is not reported until it works again: {Reason}")]
    private static partial void LogFailure(ILogger log, string kind, string reason);

    private async Task<string> ListAsync(CancellationToken stopping)
    {
        var (facts, version) = await api.ListAllAsync(kind, item => cache.Mapper.Map(kind.Kind, item)!, stopping);
        cache.Replace(kind.Kind, facts);
        _isCurrent = true;
        return version;
    }

    private async Task WatchUntilInterruptedAsync(CancellationToken stopping)
    {
        // Only a watch that runs to its end shows that they work again, so no list may cut it short.
        if (_hangs >= HangsWhenBroken)
        {
            await WatchAsync(stopping);
            return;
        }

        using var stop = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        var (watching, interrupted) = (WatchAsync(stop.Token), _relistAsked.RestAsync(Timeout.InfiniteTimeSpan, time, stop.Token));
        await Task.WhenAny(watching, interrupted);
        var cutShort = stop.IsCancellationRequested || !watching.IsCompleted;
        await stop.CancelAsync();
        await Task.WhenAll(watching, interrupted).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!cutShort)
        {
            await watching;
        }
    }

    private async Task WatchAsync(CancellationToken stop)
    {
        // The server ends a healthy stream before the watchdog does, however quiet the kind is. It counts whole seconds.
        var duration = TimeSpan.FromSeconds(Math.Ceiling(settings.WatchSilence.TotalSeconds * ServerShare));
        var silence = duration / ServerShare;
        using var watchdog = CancellationTokenSource.CreateLinkedTokenSource(stop);
        try
        {
            watchdog.CancelAfter(silence);
            using var response = await api.WatchAsync(kind, _version!, duration, watchdog.Token);
            using var lines = new StreamReader(await response.Content.ReadAsStreamAsync(watchdog.Token));
            _isCurrent = true;
            while (await lines.ReadLineAsync(watchdog.Token) is { } line)
            {
                watchdog.CancelAfter(silence);
                using var change = JsonDocument.Parse(line);
                Apply(change.RootElement.GetProperty("type").GetString(), change.RootElement.GetProperty("object"));
            }
        }
        catch (Exception) when (watchdog.IsCancellationRequested && !stop.IsCancellationRequested)
        {
            if (++_hangs == HangsWhenBroken)
            {
                LogFailure(log, kind.Plural, $"Its watches hang, with no event and no end in {silence.TotalSeconds:0} s.");
            }

            return;
        }

        _hangs = 0;

        // A proxy that closes every stream at once must not make this a busy loop.
        await Task.Delay(settings.RetryDelay, time, stop);
    }

    private void Apply(string? type, JsonElement item)
    {
        if (type == "ERROR")
        {
            throw new ClusterException(item.GetProperty("message").ToString(), (HttpStatusCode)item.GetProperty("code").GetInt32());
        }

        if (type != "BOOKMARK")
        {
            cache.Apply(kind.Kind, item, deleted: type == "DELETED");
        }

        (_version, _failures) = (item.GetProperty("metadata").GetProperty("resourceVersion").GetString(), 0);
    }
}
