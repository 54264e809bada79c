namespace Restow.Tables.Sheets;

/// <summary>Reads the numbers of one table. Those whose decimal mark is beyond doubt settle it for the others.</summary>
internal sealed class NumberColumn
{
    private readonly Measure _measure;
    private readonly HashSet<char?> _marksInUse;

    public NumberColumn(Measure measure, IEnumerable<string> cells, char delimiter)
    {
        _measure = measure;
        _marksInUse = [.. cells.Select(WrittenNumber.Parse).Where(number => number is { IsAmbiguous: false, Mark: not null }).Select(number => number!.Mark)];
        if (_marksInUse.Count == 0)
        {
            // Spreadsheets turn to semicolons where the comma is the decimal mark.
            _marksInUse = delimiter == ';' ? ['.', ','] : ['.'];
        }
    }

    public (double Value, string Unit) Read(Row row, int column)
    {
        var cell = row.Required(column, _measure.Name);
        var number = WrittenNumber.Parse(cell);
        var problem = _measure.ProblemWith(number)
            ?? (number!.IsAmbiguous && !_marksInUse.Contains(number.Mark)
                ? $"is ambiguous; write {number.Digits.Replace(',', '.')}0 for a fraction or {string.Concat(number.Digits.Where(char.IsAsciiDigit))} for thousands"
                : null);
        return problem is null ? (number!.Value, number.Unit) : throw row.Fault($"the {_measure.Name} {Row.Quote(cell)} {problem}");
    }
}
