using System.Globalization;
using Restow.Contracts.Api;

namespace Restow.Contracts.Facts;

/// <summary>Numbers for people, the same in every locale.</summary>
public static class Figures
{
    public static string Hourly(double cost) => cost.ToString("N4", CultureInfo.InvariantCulture);

    public static string Monthly(double hourlyCost) => (hourlyCost * Months.Hours).ToString("N2", CultureInfo.InvariantCulture);

    /// <summary>With the currency after it, where the prices name one.</summary>
    internal static string Monthly(double hourlyCost, string? currency) => $"{Monthly(hourlyCost)} {currency}".TrimEnd();

    public static string Percent(double part, double whole) => (whole > 0 ? 100 * part / whole : 0).ToString("0.0", CultureInfo.InvariantCulture) + "%";

    public static string Whole(int count) => count.ToString("N0", CultureInfo.InvariantCulture);

    public static string Source(PriceSource source) => source switch
    {
        PriceSource.Annotation => "annotation",
        PriceSource.File => "price file",
        PriceSource.Feed => "live feed",
        PriceSource.List => "list price",
        _ => "estimate",
    };
}
