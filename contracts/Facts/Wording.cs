using System.Globalization;

namespace Restow.Contracts.Facts;

/// <summary>Phrases that messages about facts share. None depends on the machine's locale.</summary>
public static class Wording
{
    private const int NamesShown = 3;

    /// <summary>"1 node", "1,200 nodes".</summary>
    public static string Count(int count, string noun) => string.Create(CultureInfo.InvariantCulture, $"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    /// <summary>"90 s", "30 min", "2 h".</summary>
    internal static string Span(TimeSpan span) =>
        span.TotalSeconds % 3600 == 0 ? FormattableString.Invariant($"{span.TotalHours} h")
        : span.TotalSeconds % 60 == 0 ? FormattableString.Invariant($"{span.TotalMinutes} min")
        : FormattableString.Invariant($"{span.TotalSeconds} s");

    /// <summary>"a and b", "a, b, c and 7 more".</summary>
    public static string Some(IEnumerable<string> names)
    {
        List<string> all = [.. names];
        List<string> shown = all.Count <= NamesShown + 1 ? all : [.. all.Take(NamesShown), string.Create(CultureInfo.InvariantCulture, $"{all.Count - NamesShown:N0} more")];
        return shown is [_, .., var last] ? $"{string.Join(", ", shown.SkipLast(1))} and {last}" : string.Concat(shown);
    }
}
