using System.Globalization;
using System.Text.RegularExpressions;

namespace Restow.Tables.Sheets;

/// <summary>What a number stands for, and so which units and sizes make sense.</summary>
internal sealed partial record Measure(string Name, string Example, Regex Units, double Largest)
{
    public static Measure Price { get; } = new("price", "0.19", CurrencyAnHour(), Largest: 10_000_000);

    public static Measure Latency { get; } = new("latency", "20 or 20ms", Milliseconds(), Largest: 1_000_000);

    /// <summary>The currency in a price's unit, or empty.</summary>
    public static string CurrencyIn(string unit) => CurrencyAnHour().Match(unit).Groups["currency"].Value.ToUpperInvariant() switch
    {
        "$" or "US$" or "$US" or "$USD" => "USD",
        "€" => "EUR",
        "£" => "GBP",
        var other => other,
    };

    /// <returns>Null if the number will do.</returns>
    public string? ProblemWith(WrittenNumber? number) =>
        number is null || !Units.IsMatch(number.Unit) ? $"is not a number such as {Example}"
        : number is { IsNegative: true, Value: > 0 } ? "is negative"
        : number.Value > Largest ? string.Create(CultureInfo.InvariantCulture, $"is above the limit of {Largest:N0}")
        : null;

    // Any one character beyond ASCII counts as a sign, since a legacy code page may have garbled it. Cents are not a currency.
    [GeneratedRegex(@"^(?<currency>[A-Z]{0,2}\$|\$USD?|[A-Z]{3}|usd|eur|gbp|kr|zł|Kč|[^\x00-\x7F¢‰])?((/|per)(h|hr|hour))?$")]
    private static partial Regex CurrencyAnHour();

    [GeneratedRegex("^(ms|msec)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Milliseconds();
}
