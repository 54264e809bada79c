using System.Globalization;

namespace Restow.Planning.Tests.Support;

internal static class Locale
{
    /// <summary>For the rest of the calling test. It is built by hand, so that it holds on a machine with no locale data.</summary>
    public static void UseDecimalComma()
    {
        var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (culture.NumberFormat.NumberDecimalSeparator, culture.NumberFormat.NumberGroupSeparator) = (",", ".");
        CultureInfo.CurrentCulture = culture;
    }
}
