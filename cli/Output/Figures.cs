using System.Globalization;

namespace Restow.Cli.Output;

/// <summary>Numbers for people, the same in every locale. Money has no sign, since prices are in whatever currency the user gave.</summary>
internal static class Figures
{
    public const int HoursInMonth = 730;

    public static string Hourly(double cost) => cost.ToString("N4", CultureInfo.InvariantCulture);

    public static string Monthly(double hourlyCost) => (hourlyCost * HoursInMonth).ToString("N2", CultureInfo.InvariantCulture);

    public static string Percent(double part, double whole) => (whole > 0 ? 100 * part / whole : 0).ToString("0.0", CultureInfo.InvariantCulture) + "%";

    public static string Whole(int count) => count.ToString("N0", CultureInfo.InvariantCulture);
}
