using System.Text.RegularExpressions;

namespace Restow.Tables.Sheets;

/// <summary>A column that is known by its heading, whatever the letter case, spaces and punctuation.</summary>
/// <param name="otherNames">A pattern for headings that mean the same, in lower-case letters and digits.</param>
internal sealed class Column(string name, string? otherNames = null)
{
    private readonly Regex? _otherNames = otherNames is null ? null : new($"^({otherNames})$", RegexOptions.CultureInvariant);

    public string Name => name;

    public bool IsIn(Row header) => Candidates(header).Count > 0;

    public int? IndexIn(Row header) => Candidates(header) switch
    {
        [] => null,
        [var only] => only,
        var several => throw header.Fault($"{Row.Quote(header[several[0]])} and {Row.Quote(header[several[1]])} could both be the {name} column; keep one under that name"),
    };

    public static string Simplify(string text) => string.Concat(text.Where(char.IsAsciiLetterOrDigit)).ToLowerInvariant();

    private List<int> Candidates(Row header)
    {
        var headings = header.Cells.Select(Simplify).Index().ToList();
        var exact = headings.FindAll(heading => heading.Item == Simplify(name));
        return [.. (exact.Count > 0 ? exact : headings.Where(heading => _otherNames?.IsMatch(heading.Item) == true)).Select(heading => heading.Index)];
    }
}
