using Restow.Contracts;

namespace Restow.Tables.Sheets;

/// <param name="Cells">Trimmed.</param>
internal sealed record Row(string File, int Line, string[] Cells)
{
    private const int LongestQuote = 40;

    public bool HasUnclosedQuote { get; init; }

    public string Place => $"{File}, line {Line}";

    /// <summary>Empty past the row's end.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";

    public static string Quote(string cell) => cell.Length > LongestQuote ? $"\"{cell[..LongestQuote]}...\"" : $"\"{cell}\"";

    public string Required(int column, string what) => this[column] is { Length: > 0 } cell ? cell : throw Fault($"the {what} is empty");

    public InputException Fault(string cause) => new($"{Place}: {cause}");
}
