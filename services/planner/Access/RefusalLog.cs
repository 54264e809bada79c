using Microsoft.Extensions.Logging;
using Restow.Contracts.Facts;
using Restow.Hosting;
using Restow.Store;
using Restow.Store.Audit;

namespace Restow.Planner.Access;

/// <summary>
/// Bounds the audit entries of refused requests, since that log is never pruned and each entry takes the write lock.
/// In each hour, a caller's first refusals get an entry each, as does its first of each kind. The rest are counted in one.
/// </summary>
internal sealed partial class RefusalLog(Database database, PlannerSettings settings, TimeProvider time, ILogger<RefusalLog> log)
    : PeriodicWorker(settings.CheckInterval, time, log)
{
    public const int EntriesPerCaller = 10;

    // An identity provider may know any number of people. Those past this number share one count.
    public const int CallersPerPeriod = 50;

    private static readonly TimeSpan Period = TimeSpan.FromHours(1);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Tally> _tallies = [];
    private readonly List<AuditEntry> _unwritten = [];
    private DateTimeOffset _periodStart = time.GetUtcNow();

    /// <summary>If not, the refusal has been counted.</summary>
    /// <param name="kind">What was tried, from a fixed set such as the routes, so that the counts are bounded too.</param>
    public bool GetsOwnEntry(AuditEntry refusal, string kind)
    {
        lock (_lock)
        {
            EndPeriodIfDue();
            var isTracked = _tallies.ContainsKey(refusal.Actor) || _tallies.Count < CallersPerPeriod;
            var caller = isTracked ? refusal.Actor : AuditEntry.SystemActor;
            _tallies.TryAdd(caller, new Tally());
            var tally = _tallies[caller];
            var isNewKind = tally.Kinds.Add(kind);
            if (isTracked && (isNewKind || tally.Entries < EntriesPerCaller))
            {
                tally.Entries++;
                return true;
            }

            tally.Counted[kind] = tally.Counted.GetValueOrDefault(kind) + 1;
        }

        LogCounted(Log, refusal.Actor, refusal.Subject, refusal.Detail);
        return false;
    }

    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        await base.StopAsync(cancellationToken);
        lock (_lock)
        {
            EndPeriod();
        }

        await WriteCountsAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    protected override Task WorkAsync(CancellationToken stopping) => WriteCountsAsync(stopping);

    [LoggerMessage(LogLevel.Information, "Refused {Actor}: {Request}. {Reason}")]
    private static partial void LogCounted(ILogger log, string actor, string? request, string? reason);

    private async Task WriteCountsAsync(CancellationToken cancellation)
    {
        List<AuditEntry> entries;
        lock (_lock)
        {
            EndPeriodIfDue();
            entries = [.. _unwritten];
        }

        if (entries.Count == 0)
        {
            return;
        }

        await database.WriteAsync(change =>
        {
            entries.ForEach(change.Audit);
            return Task.CompletedTask;
        }, cancellation);
        lock (_lock)
        {
            _unwritten.RemoveRange(0, entries.Count);
        }
    }

    private void EndPeriodIfDue()
    {
        if (Time.GetUtcNow() - _periodStart >= Period)
        {
            EndPeriod();
        }
    }

    private void EndPeriod()
    {
        foreach (var (caller, tally) in _tallies.Where(tally => tally.Value.Counted.Count > 0))
        {
            var whose = caller == AuditEntry.SystemActor ? " of other callers" : "";
            var counts = tally.Counted.OrderByDescending(kind => kind.Value).Select(kind => $"{kind.Key} ({kind.Value})");
            _unwritten.Add(new AuditEntry(caller, AuditActions.Refused)
            {
                Subject = Wording.Count(tally.Counted.Values.Sum(), "more request") + whose,
                Detail = $"Since {_periodStart:u}: {string.Join(", ", counts)}. The planner's own log has each.",
            });
        }

        _tallies.Clear();
        _periodStart = Time.GetUtcNow();
    }

    private sealed class Tally
    {
        public int Entries { get; set; }

        public HashSet<string> Kinds { get; } = [];

        public Dictionary<string, int> Counted { get; } = [];
    }
}
