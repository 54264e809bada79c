using System.Globalization;
using Restow.Contracts.Api;

namespace Restow.Policies;

/// <summary>When a slot may start under all of some valid policies at once.</summary>
internal sealed class PolicyCalendar(IReadOnlyList<Policy> policies)
{
    // Windows repeat weekly, so a search that has gone on for this long would go on for ever.
    private const int MaxSteps = 1000;

    public static string Spell(DateTimeOffset time, string zone = "UTC") =>
        string.Create(CultureInfo.InvariantCulture, $"{TimeZoneInfo.ConvertTime(time, PolicyText.Zone(zone)!):ddd yyyy-MM-dd HH:mm} {zone}");

    public WindowStatus At(DateTimeOffset now)
    {
        if (ClosureAt(now) is not { } closure)
        {
            return new WindowStatus(Open: true) { ClosesAt = NextClosing(now) };
        }

        var opening = NextOpening(now);
        var next = opening is { } time
            ? $"The next opening is {Spell(time, closure.Policy.TimeZone)}."
            : $"The windows of {string.Join(", ", policies.Where(policy => policy.Windows.Count > 0).Select(policy => policy.Name))} are never open together.";
        return new WindowStatus(Open: false) { OpensAt = opening, ClosesAt = opening is null ? null : NextClosing(opening.Value), Reason = $"{closure.Reason} {next}" };
    }

    /// <summary>Null if a slot may start.</summary>
    public string? WhyClosedAt(DateTimeOffset time) => ClosureAt(time)?.Reason;

    private static IEnumerable<(Span Span, string? Reason)> Freezes(Policy policy) => policy.Freezes.Select(freeze =>
        (Span.OnTheWall(policy, PolicyText.Moment(freeze.From, isEnd: false)!.Value, PolicyText.Moment(freeze.To, isEnd: true)!.Value), freeze.Reason));

    // Two weeks, as a weekly window that lies wholly in a skipped hour does not open.
    private static IEnumerable<Span> Windows(Policy policy, DateTimeOffset near)
    {
        var today = TimeZoneInfo.ConvertTime(near, PolicyText.Zone(policy.TimeZone)!).Date;
        return from window in policy.Windows
               let days = window.Days.SelectMany(text => PolicyText.Days(text)!).ToHashSet()
               let start = PolicyText.TimeOfDay(window.From)!.Value
               let end = PolicyText.TimeOfDay(window.To)!.Value
               from day in Enumerable.Range(-1, 16).Select(offset => today.AddDays(offset))
               where days.Count == 0 || days.Contains(day.DayOfWeek)
               select Span.OnTheWall(policy, day + start, day.AddDays(end > start ? 0 : 1) + end) into span
               where span.End > span.Start && span.End > near
               select span;
    }

    private static Closure? ClosureOf(Policy policy, DateTimeOffset time)
    {
        if (Freezes(policy).FirstOrDefault(freeze => freeze.Span.Start <= time && time < freeze.Span.End) is ({ } frozen, var reason))
        {
            return new Closure(policy, $"Policy {policy.Name} is in a freeze{(reason is null ? "" : $" ({reason})")}.", frozen.End);
        }

        return Windows(policy, time).MinBy(window => window.Start) is { } next && next.Start > time
            ? new Closure(policy, $"Policy {policy.Name} has no window open.", next.Start)
            : null;
    }

    private static DateTimeOffset? EndOfWindows(Policy policy, DateTimeOffset open)
    {
        var end = open;
        foreach (var window in Windows(policy, open).OrderBy(window => window.Start).TakeWhile(window => window.Start <= end))
        {
            end = window.End > end ? window.End : end;
        }

        // Windows that cover a whole week never close.
        return policy.Windows.Count == 0 || end - open > TimeSpan.FromDays(8) ? null : end;
    }

    private Closure? ClosureAt(DateTimeOffset time) => policies.Select(policy => ClosureOf(policy, time)).FirstOrDefault(closure => closure is not null);

    private DateTimeOffset? NextOpening(DateTimeOffset time)
    {
        for (var step = 0; step < MaxSteps; step++)
        {
            if (ClosureAt(time) is not { } closure)
            {
                return time;
            }

            time = closure.Until;
        }

        return null;
    }

    private DateTimeOffset? NextClosing(DateTimeOffset open) => policies
        .SelectMany(policy => Freezes(policy).Select(freeze => (DateTimeOffset?)freeze.Span.Start).Where(start => start > open).Append(EndOfWindows(policy, open)))
        .Min();

    private sealed record Closure(Policy Policy, string Reason, DateTimeOffset Until);

    private sealed record Span(DateTimeOffset Start, DateTimeOffset End)
    {
        public static Span OnTheWall(Policy policy, DateTime start, DateTime end)
        {
            var zone = PolicyText.Zone(policy.TimeZone)!;
            return new(WhenClockReaches(start, zone), WhenClockReaches(end, zone));
        }

        /// <summary>A time that the clocks skip is reached as they jump past it. One that they repeat is reached the first time.</summary>
        private static DateTimeOffset WhenClockReaches(DateTime wall, TimeZoneInfo zone)
        {
            // Only UTC is converted to local time: the way back is unreliable for zones whose summer time is their standard, such as Dublin.
            var asUtc = new DateTimeOffset(wall, TimeSpan.Zero);
            var time = asUtc - new[] { zone.GetUtcOffset(asUtc.AddDays(-1)), zone.GetUtcOffset(asUtc.AddDays(1)) }.Max();
            while (time + zone.GetUtcOffset(time) < asUtc)
            {
                time = time.AddMinutes(1);
            }

            return time;
        }
    }
}
