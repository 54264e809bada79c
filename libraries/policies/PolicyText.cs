using System.Globalization;
using Restow.Contracts;
using Restow.Contracts.Api;

namespace Restow.Policies;

/// <summary>Reads the values that a policy keeps as text. Each gives null for text that it cannot read.</summary>
internal static class PolicyText
{
    private static readonly TimeSpan LongestDuration = TimeSpan.FromDays(3650);

    public static TimeSpan? Duration(string text) => Durations.Parse(text) is { } span && span <= LongestDuration ? span : null;

    public static TimeSpan CoolDownTime(this PolicyLimits limits) => Duration(limits.CoolDown)!.Value;

    public static TimeSpan BackoffTime(this PolicyLimits limits) =>
        limits.FailureBackoff is { } given ? Duration(given)!.Value : TimeSpan.FromHours(Math.Max(1, 3 * limits.CoolDownTime().TotalHours));

    public static TimeZoneInfo? Zone(string name) => TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone) && (zone.HasIanaId || zone == TimeZoneInfo.Utc) ? zone : null;

    /// <summary>From midnight; <c>24:00</c> is the end of the day.</summary>
    public static TimeSpan? TimeOfDay(string text) => text == "24:00" ? TimeSpan.FromDays(1)
        : TimeOnly.TryParseExact(text, ["H:mm", "H:mm:ss"], CultureInfo.InvariantCulture, DateTimeStyles.None, out var time) ? time.ToTimeSpan()
        : null;

    /// <summary>A day's name, whole or in three letters, or a range of two, which may run over the weekend.</summary>
    public static IEnumerable<DayOfWeek>? Days(string text) =>
        text.Split('-', StringSplitOptions.TrimEntries).Select(Day).ToList() is { Count: <= 2 } ends && ends[0] is { } first && ends[^1] is { } last
            ? Enumerable.Range((int)first, ((last - first + 7) % 7) + 1).Select(day => (DayOfWeek)(day % 7))
            : null;

    /// <summary>On the wall clock. A date alone counts whole: as an end, it is the midnight that follows it.</summary>
    public static DateTime? Moment(string text, bool isEnd) =>
        DateTime.TryParseExact(text, ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mm", "yyyy-MM-dd HH:mm", "yyyy-MM-dd'T'HH:mm:ss", "yyyy-MM-dd HH:mm:ss"], CultureInfo.InvariantCulture, DateTimeStyles.None, out var moment)
        && moment.Year is >= 2000 and < 3000
            ? moment.AddDays(isEnd && !text.Contains(':', StringComparison.Ordinal) ? 1 : 0)
            : null;

    private static DayOfWeek? Day(string text) => Enum.GetValues<DayOfWeek>().Cast<DayOfWeek?>().FirstOrDefault(day =>
        text.Equals($"{day}", StringComparison.OrdinalIgnoreCase) || text.Equals($"{day}"[..3], StringComparison.OrdinalIgnoreCase));
}
