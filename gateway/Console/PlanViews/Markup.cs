using System.Globalization;
using System.Net;
using System.Runtime.CompilerServices;
using System.Text;

namespace Restow.Gateway.Console.PlanViews;

/// <summary>HTML that can only be made from an interpolated string. The literal parts are markup, and every string put into it stays text.</summary>
[InterpolatedStringHandler]
internal sealed class Markup(int literalLength, int formattedCount)
{
    private const int UsualValueLength = 8;

    private readonly StringBuilder _html = new(literalLength + (formattedCount * UsualValueLength));

    public static Markup None => Html($"");

    /// <summary>Gives an interpolated string its type where the compiler would take it for a plain string.</summary>
    public static Markup Html(Markup markup) => markup;

    public void AppendLiteral(string markup) => _html.Append(markup);

    public void AppendFormatted(string? text) => _html.Append(WebUtility.HtmlEncode(text));

    public void AppendFormatted(double number) => _html.Append(number.ToString("0.##", CultureInfo.InvariantCulture));

    public void AppendFormatted(Markup markup) => _html.Append(markup._html);

    public void AppendFormatted(IEnumerable<Markup> parts)
    {
        foreach (var part in parts)
        {
            AppendFormatted(part);
        }
    }

    public override string ToString() => _html.ToString();
}
