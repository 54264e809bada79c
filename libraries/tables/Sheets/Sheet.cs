using System.Globalization;
using CsvHelper;
using Restow.Contracts;

namespace Restow.Tables.Sheets;

/// <summary>A table's text, split by one delimiter. Empty rows, <c>#</c> comments and Markdown fences are left out.</summary>
internal sealed class Sheet(string file, string text, char delimiter)
{
    private const string Delimiters = ",;\t|";
    private const int RowsAboveHeader = 50;

    private List<Row>? _top;

    public char Delimiter => delimiter;

    /// <summary>The rows among which the header must be.</summary>
    public IReadOnlyList<Row> Top => _top ??= [.. Rows().Take(RowsAboveHeader + 1)];

    /// <summary>One for each delimiter in use. The right one is the one under which a header appears.</summary>
    public static IReadOnlyList<Sheet> Readings(string file, string text) => [.. Delimiters.Select(delimiter => new Sheet(file, text, delimiter))];

    /// <summary>The error for a file in which no reading has the header, naming what the nearest miss lacks.</summary>
    public static InputException NoHeader(string file, IReadOnlyList<Sheet> readings, IReadOnlyList<Column> columns, string alternative)
    {
        var expected = $"expected the columns {string.Join(",", columns.Select(column => column.Name))}, or {alternative}";
        var nearest = readings.SelectMany(sheet => sheet.Top).MaxBy(row => columns.Count(column => column.IsIn(row)));
        return nearest is null ? new($"{file}: it is empty; {expected}")
            : columns.Any(column => column.IsIn(nearest)) ? nearest.Fault($"the header has no {columns.First(column => !column.IsIn(nearest)).Name} column; {expected}")
            : nearest.Fault($"found no header; {expected}");
    }

    public Row? FindHeader(IReadOnlyList<Column> columns) => Top.FirstOrDefault(row => columns.All(column => column.IsIn(row)));

    /// <summary>The data under a header, without repeats of the header and without notes at the foot.</summary>
    public IReadOnlyList<Row> Under(Row header)
    {
        var rows = From(header).Where(row => !row.Cells.SequenceEqual(header.Cells, StringComparer.OrdinalIgnoreCase)).ToList();
        while (rows.Count > 0 && IsNote(rows[^1]))
        {
            rows.RemoveAt(rows.Count - 1);
        }

        if (rows.Find(row => row.Cells.Skip(header.Cells.Length).Any(cell => cell.Length > 0)) is { } wide)
        {
            throw wide.Fault($"the row has more cells than the header's {header.Cells.Length}" + (delimiter == ',' ? "; a number with a comma in it needs quotes" : ""));
        }

        return rows.Count > 0 ? rows : throw header.Fault("there are no rows under the header");
    }

    public IEnumerable<Row> From(Row first) =>
        Rows().SkipWhile(row => row.Line < first.Line).Select(row => row.HasUnclosedQuote ? throw row.Fault("a quote is never closed") : row);

    // A total, or words in a cell of their own. A row that uses another delimiter, or is cut short, is neither.
    private static bool IsNote(Row row) => row.Cells.Where(cell => cell.Length > 0).ToList() switch
    {
        [var first, ..] when Column.Simplify(first) is "total" or "sum" or "average" => true,
        [var only] => only.Split(' ') is [_, .., [var lastInitial, ..]] && !char.IsAsciiDigit(lastInitial) && only.Count(Delimiters.Contains) < 2,
        _ => false,
    };

    private IEnumerable<Row> Rows()
    {
        using var reader = CsvReader.FromText(text, new() { Separator = delimiter, HasHeader = false, TrimWhitespace = true, TrackLineNumbers = true });
        while (reader.Read())
        {
            string[] cells = [.. reader.Current.ToArray().Select(Clean)];
            if (cells.Any(cell => cell.Length > 0) && cells[0] is not (['#', _, ..] or ['`', '`', '`', ..]))
            {
                var swallowsLines = reader.RawRecord.Contains((byte)'\n') && reader.RawRecord.Count((byte)'"') % 2 == 1;
                yield return new(file, (int)reader.LineNumber, cells) { HasUnclosedQuote = swallowsLines };
            }
        }
    }

    // Pasting brings zero-width marks, DOS tools end a file with Ctrl-Z, and East Asian keyboards type full-width ASCII.
    private static string Clean(string cell) => string.Concat(cell
        .Where(letter => letter != '\x1A' && char.GetUnicodeCategory(letter) != UnicodeCategory.Format)
        .Select(letter => letter is >= '\uFF01' and <= '\uFF5E' ? (char)(letter - 0xFEE0) : letter)).Trim();
}
