using System.Globalization;
using System.Text.RegularExpressions;
using Restow.Contracts;

namespace Restow.Tables.Prices;

/// <summary>Reads node prices from OpenCost's Prometheus endpoint.</summary>
internal static partial class OpenCostMetrics
{
    private const string Gauge = "node_total_hourly_cost";

    /// <summary>By node name. OpenCost reports 0 or NaN for a node that it cannot price, and those are left out.</summary>
    /// <param name="address">OpenCost's root, or the full address of its metrics.</param>
    public static async Task<Dictionary<string, double>> ReadAsync(HttpClient http, Uri address, CancellationToken cancellation)
    {
        var metrics = address.AbsolutePath == "/" ? new Uri(address, "metrics") : address;
        using var response = await http.GetAsync(metrics, HttpCompletionOption.ResponseHeadersRead, cancellation);
        response.EnsureSuccessStatusCode();

        // The page also has several lines for each container, so it is never held whole.
        using var reader = new StreamReader(await response.Content.ReadAsStreamAsync(cancellation));
        var prices = new Dictionary<string, double>();
        while (await reader.ReadLineAsync(cancellation) is { } line)
        {
            if (Sample().Match(line) is { Success: true } sample
                && double.TryParse(sample.Groups["value"].ValueSpan, NumberStyles.Float, CultureInfo.InvariantCulture, out var price)
                && double.IsFinite(price) && price > 0)
            {
                prices[sample.Groups["node"].Value] = price;
            }
        }

        return prices.Count > 0 ? prices : throw new InputException($"it reports no {Gauge}");
    }

    [GeneratedRegex($$"""^{{Gauge}}\s*\{(\s*\w+="([^"\\]|\\.)*",)*?\s*node="(?<node>[^"]+)".*\}\s+(?<value>\S+)""", RegexOptions.ExplicitCapture)]
    private static partial Regex Sample();
}
