using Cronos;
using Restow.Policies;
using Restow.Store.Policies;

namespace Restow.Planner.Triggers;

internal static class Schedule
{
    /// <summary>In the past if a run is due. Runs that were missed count as one.</summary>
    public static DateTimeOffset? Next(PolicyRecord record) =>
        record.Policy.Triggers.Schedule is { } cron ? Next(cron, PolicyText.Zone(record.Policy.TimeZone)!, record.SearchedAt ?? record.UpdatedAt) : null;

    /// <summary>Null if the expression cannot be read, or names no time that comes.</summary>
    public static DateTimeOffset? Next(string cron, TimeZoneInfo zone, DateTimeOffset after) =>
        !string.IsNullOrWhiteSpace(cron) && CronExpression.TryParse(cron, out var expression) ? expression.GetNextOccurrence(after, zone)?.ToUniversalTime() : null;
}
