using System.Globalization;
using System.Text.RegularExpressions;

namespace Restow.Cli.Planning;

/// <summary>Durations as kubectl takes them: <c>500ms</c>, <c>10s</c>, <c>1m30s</c>. A bare number is seconds.</summary>
internal static partial class Durations
{
    public static TimeSpan? Parse(string text)
    {
        var parts = Parts().Match(text.Trim());
        var seconds = parts.Groups["amount"].Captures.Zip(parts.Groups["unit"].Captures)
            .Sum(part => double.Parse(part.First.ValueSpan, CultureInfo.InvariantCulture) * SecondsIn(part.Second.Value));
        return parts.Success && seconds < TimeSpan.MaxValue.TotalSeconds ? TimeSpan.FromSeconds(seconds) : null;
    }

    private static double SecondsIn(string unit) => unit switch
    {
        "ms" => 0.001,
        "m" => 60,
        "h" => 3600,
        _ => 1,
    };

    [GeneratedRegex(@"^(?<amount>[0-9]*\.?[0-9]+)(?<unit>)$|^((?<amount>[0-9]*\.?[0-9]+)(?<unit>ms|s|m|h))+$")]
    private static partial Regex Parts();
}
