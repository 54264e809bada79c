using System.Globalization;
using System.Text.RegularExpressions;

namespace Restow.Contracts;

/// <summary>
/// Reads the durations of flags, settings, policies and annotations. Each method gives null for text that it cannot read.
/// </summary>
internal static partial class Durations
{
    /// <summary>
    /// As <c>500ms</c>, <c>1h30m</c>, <c>7d</c> or <c>00:00:30</c>. A number with no unit could mean any, so only 0 is read.
    /// </summary>
    public static TimeSpan? Parse(string text)
    {
        if (text.Contains(':', StringComparison.Ordinal))
        {
            return TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out var clock) && clock >= TimeSpan.Zero ? clock : null;
        }

        return Seconds(text) is { } seconds && seconds < TimeSpan.MaxValue.TotalSeconds - 1 ? TimeSpan.FromSeconds(seconds) : null;
    }

    /// <summary>For flags, where a number with no unit is seconds.</summary>
    public static TimeSpan? ParseOrSeconds(string text) =>
        Parse(text.Trim().All(letter => letter is '.' or (>= '0' and <= '9')) ? text.Trim() + "s" : text);

    /// <summary>For other tools' annotations, which have neither days nor clock times.</summary>
    public static TimeSpan? ParseAsGo(string text) =>
        text is [not ' ', .., 's' or 'm' or 'h'] && !text.Contains('d', StringComparison.Ordinal) ? Parse(text) : null;

    private static double? Seconds(string text)
    {
        var match = Parts().Match(text.Trim());
        var parts = match.Groups["amount"].Captures.Zip(match.Groups["unit"].Captures);
        return match.Success
            ? parts.Sum(part => double.Parse(part.First.ValueSpan, CultureInfo.InvariantCulture) * SecondsIn(part.Second.Value))
            : null;
    }

    private static double SecondsIn(string unit) => unit switch
    {
        "d" => 86_400,
        "h" => 3600,
        "m" => 60,
        "s" => 1,
        "ms" => 1e-3,
        "ns" => 1e-9,
        _ => 1e-6,
    };

    [GeneratedRegex(@"\A\+?(0|((?<amount>(?>[0-9]+(\.[0-9]*)?|\.[0-9]+))(?<unit>ns|us|µs|ms|s|m|h|d))+)\z")]
    private static partial Regex Parts();
}
