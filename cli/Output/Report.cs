using System.Text;

namespace Restow.Cli.Output;

/// <summary>
/// Lays out headings, paragraphs and columns, and cleans all text on the way. On a terminal it wraps and uses bold;
/// in a pipe each row stays one plain line, for grep.
/// </summary>
/// <param name="width">Null never wraps.</param>
internal sealed class Report(int? width, bool styled)
{
    private const string Gap = "  ";
    private const string Bold = "1";
    private const string Faint = "2";
    private const int NarrowestWrap = 30;

    private readonly StringBuilder _text = new();

    public static Report For(TextWriter output)
    {
        var onTerminal = output == Console.Out && !Console.IsOutputRedirected;
        var plain = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")) || Environment.GetEnvironmentVariable("TERM") == "dumb";
        return new(onTerminal && Console.WindowWidth > 0 ? Console.WindowWidth - 1 : null, onTerminal && !plain);
    }

    public void Heading(string text)
    {
        Blank();
        foreach (var line in Wrap(TerminalText.Clean(text), width))
        {
            _text.AppendLine(Style(line, Bold));
        }
    }

    public void Blank() => _text.Append(_text.Length > 0 ? Environment.NewLine : "");

    public void Paragraph(string text) => Columns(null, [[text]]);

    public void Bullet(string text) => Columns(null, [["-", text]]);

    /// <param name="headings">One that begins with <c>&gt;</c> aligns its column to the right.</param>
    /// <param name="rows">The last cell of each may wrap.</param>
    public void Columns(string[]? headings, IEnumerable<string[]> rows)
    {
        List<string[]> lines = [.. rows.Select(row => row.Select(TerminalText.Clean).ToArray())];
        if (headings is not null)
        {
            lines.Insert(0, [.. headings.Select(heading => heading.TrimStart('>'))]);
        }

        var widths = lines[0].Select((_, column) => lines.Max(line => line[column].Length)).ToArray();
        foreach (var (index, line) in lines.Index())
        {
            var cells = line.Select((cell, column) => headings?[column] is ['>', ..] ? cell.PadLeft(widths[column]) : cell.PadRight(widths[column])).ToArray();
            var lead = Gap + string.Concat(cells[..^1].Select(cell => cell + Gap));
            foreach (var (part, text) in Wrap(cells[^1].TrimEnd(), width - lead.Length).Index())
            {
                var whole = ((part == 0 ? lead : new string(' ', lead.Length)) + text).TrimEnd();
                _text.AppendLine(index == 0 && headings is not null ? Style(whole, Faint) : whole);
            }
        }
    }

    public override string ToString() => _text.ToString();

    private string Style(string text, string code) => styled ? $"\e[{code}m{text}\e[0m" : text;

    private static IEnumerable<string> Wrap(string text, int? room)
    {
        while (room >= NarrowestWrap && text.Length > room && text.LastIndexOf(' ', room.Value) is > 0 and var space)
        {
            yield return text[..space];
            text = text[(space + 1)..];
        }

        yield return text;
    }
}
