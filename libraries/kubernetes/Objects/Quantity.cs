using System.Globalization;
using System.Numerics;

namespace Restow.Kubernetes.Objects;

/// <summary>Kubernetes' resource quantities, read exactly and in any locale.</summary>
internal static class Quantity
{
    /// <summary>Larger amounts count as this one (1Ei), which no machine has and which still adds up in 64 bits.</summary>
    public const long Largest = 1L << 60;

    private const int LongestText = 64;

    /// <summary>Gives thousandths, rounded up as the API server does. A negative amount is refused.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out Int128 thousandths)
    {
        thousandths = 0;
        text = text.Trim();
        text = text.StartsWith('+') ? text[1..] : text;
        if (text.Length > LongestText)
        {
            return false;
        }

        var digits = BigInteger.Zero;
        var (length, decimals, pointSeen) = (0, 0, false);
        for (; length < text.Length; length++)
        {
            if (char.IsAsciiDigit(text[length]))
            {
                digits = (digits * 10) + (text[length] - '0');
                decimals += pointSeen ? 1 : 0;
            }
            else if (text[length] == '.' && !pointSeen)
            {
                pointSeen = true;
            }
            else
            {
                break;
            }
        }

        if (length == (pointSeen ? 1 : 0) || ScaleOf(text[length..]) is not var (powerOfTen, powerOfTwo))
        {
            return false;
        }

        var exponent = powerOfTen + 3 - decimals;
        var scale = BigInteger.Pow(10, Math.Abs(exponent));
        digits <<= powerOfTwo;
        var exact = exponent >= 0 ? digits * scale : (digits + scale - 1) / scale;
        thousandths = exact <= long.MaxValue ? (long)exact : (Int128)BigInteger.Min(exact, (BigInteger)Largest * 1000);
        return true;
    }

    /// <summary>Millicores for CPU, also as a quota names it, and whole units, rounded up, for all else.</summary>
    public static long InUnitsOf(string resource, Int128 thousandths) =>
        (long)Int128.Min(Largest, resource is "cpu" or "requests.cpu" or "limits.cpu" ? thousandths : (thousandths + 999) / 1000);

    private static (int PowerOfTen, int PowerOfTwo)? ScaleOf(ReadOnlySpan<char> suffix) => suffix switch
    {
        [] => (0, 0),
        [var letter] when "num".IndexOf(letter, StringComparison.Ordinal) is >= 0 and var step => (3 * (step - 3), 0),
        [var letter] when "kMGTPE".IndexOf(letter, StringComparison.Ordinal) is >= 0 and var step => (3 * (step + 1), 0),
        [var letter, 'i'] when "KMGTPE".IndexOf(letter, StringComparison.Ordinal) is >= 0 and var step => (0, 10 * (step + 1)),
        ['e' or 'E', .. var power] when int.TryParse(power, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var exponent) =>
            (Math.Clamp(exponent, -2 * LongestText, 2 * LongestText), 0),
        _ => null,
    };
}
