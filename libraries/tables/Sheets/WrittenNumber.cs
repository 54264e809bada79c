using System.Globalization;
using System.Text.RegularExpressions;

namespace Restow.Tables.Sheets;

/// <summary>A number as people and spreadsheets write it, split from the unit or currency around it.</summary>
/// <param name="Digits">With its decimal mark, grouping and exponent.</param>
internal sealed partial record WrittenNumber(string Digits, string Unit, bool IsNegative)
{
    /// <summary>1,234 and 1.234 are each a fraction in one country and over a thousand in another.</summary>
    public bool IsAmbiguous => OneGroup().IsMatch(Digits);

    /// <summary>The decimal mark, if it has one; for an ambiguous number, the mark that might be.</summary>
    public char? Mark => Digits.LastIndexOfAny(['.', ',']) is >= 0 and var last && Digits.IndexOf(Digits[last], StringComparison.Ordinal) == last ? Digits[last] : null;

    /// <summary>Taking <see cref="Mark"/> as the decimal mark.</summary>
    public double Value => double.Parse(
        string.Concat(Digits.Select(letter => letter == Mark ? "." : char.IsAsciiLetterOrDigit(letter) || letter is '+' or '-' ? letter.ToString() : "")),
        NumberStyles.Float,
        CultureInfo.InvariantCulture);

    public static WrittenNumber? Parse(string cell)
    {
        var parts = Parts().Match(cell);
        var digits = parts.Groups["digits"].Value;
        if (!parts.Success || !WellFormed().IsMatch(digits))
        {
            return null;
        }

        // Accountants put a negative number in brackets.
        var around = parts.Groups["before"].Value + parts.Groups["after"].Value;
        var isNegative = around.AsSpan().ContainsAny("-\u2212\u2013(");
        return new(digits, string.Concat(around.Where(letter => !char.IsWhiteSpace(letter) && !"+-\u2212\u2013()'".Contains(letter, StringComparison.Ordinal))), isNegative);
    }

    [GeneratedRegex(@"^(?<before>[^0-9.,]{0,12})(?<digits>[0-9.,]([0-9.,'\u2019\s]{0,40}[0-9])?([eE][-+]?[0-9]{1,3})?)(?<after>[^0-9.,]{0,12})$")]
    private static partial Regex Parts();

    [GeneratedRegex(@"^([0-9]*[.,]?[0-9]+([eE][-+]?[0-9]+)?|[1-9][0-9]{0,2}(?<group>[.,'\u2019\s])[0-9]{3}(\k<group>[0-9]{3})*((?!\k<group>)[.,][0-9]+)?)$")]
    private static partial Regex WellFormed();

    [GeneratedRegex("^[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex OneGroup();
}
