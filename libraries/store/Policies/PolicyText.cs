using System.Globalization;
using System.Text.RegularExpressions;
using Restow.Contracts.Api;

namespace Restow.Store.Policies;

/// <summary>Reads the values that a policy keeps as text. Each gives null for text that it cannot read.</summary>
internal static partial class PolicyText
{
    private static readonly TimeSpan LongestDuration = TimeSpan.FromDays(3650);

    /// <summary>As <c>90s</c>, <c>1h30m</c> or <c>7d</c>. A number with no unit could mean any of them, so only 0 is read.</summary>
    public static TimeSpan? Duration(string text)
    {
        var match = DurationParts().Match(text.Trim());
        var seconds = match.Groups["amount"].Captures.Zip(match.Groups["unit"].Captures).Sum(part =>
            double.Parse(part.First.ValueSpan, CultureInfo.InvariantCulture) * part.Second.Value switch { "d" => 86_400, "h" => 3600, "m" => 60, _ => 1 });
        return match.Success && seconds <= LongestDuration.TotalSeconds ? TimeSpan.FromSeconds(seconds) : null;
    }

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

    [GeneratedRegex(@"\A(0|((?<amount>[0-9]+(\.[0-9]+)?)(?<unit>[dhms]))+)\z")]
    private static partial Regex DurationParts();
}
