using Restow.Contracts.Facts;
using Restow.Tables.Sheets;

namespace Restow.Tables;

/// <summary>Latencies between regions, as rows of <c>from,to,ms</c> or as a square matrix.</summary>
internal static class LatencyTable
{
    private static readonly Column From = new("from", "(from|source|src|origin)(region)?|region(from|a|1)");
    private static readonly Column To = new("to", "(to|destination|dest|dst|target)(region)?|region(to|b|2)");
    private static readonly Column Milliseconds = new("ms", "(latency|rtt|ping)(in)?(ms)?|milliseconds");
    private static readonly Column[] Columns = [From, To, Milliseconds];

    /// <exception cref="Contracts.InputException">The file is unreadable or ambiguous.</exception>
    public static IReadOnlyList<RegionLatency> Read(string path)
    {
        var readings = Sheet.Readings(path, SheetText.Read(path));
        var latencies = readings.Select(ReadRows).Concat(readings.Select(ReadMatrix)).FirstOrDefault(found => found is not null);
        return latencies ?? throw Sheet.NoHeader(path, readings, Columns, "a square matrix with the regions along its top and its left side");
    }

    /// <summary>
    /// The fleet with these latencies, each region spelled as the fleet's nodes spell it. Of several figures for one
    /// direction the slowest counts.
    /// </summary>
    public static FleetFacts Apply(FleetFacts fleet, IEnumerable<RegionLatency> latencies)
    {
        var regions = fleet.Clusters.SelectMany(cluster => cluster.Facts.OfType<NodeFact>().Select(node => node.RegionIn(cluster.Name))).ToHashSet();
        var slowest = latencies
            .GroupBy(latency => (From: Spell(latency.From), To: Spell(latency.To)), latency => latency.Milliseconds)
            .Where(direction => direction.Key.From != direction.Key.To)
            .Select(direction => new RegionLatency(direction.Key.From, direction.Key.To, direction.Max()));
        return fleet with { Latencies = [.. slowest] };

        string Spell(string name) => regions.Contains(name) ? name : regions.FirstOrDefault(region => region.Equals(name, StringComparison.OrdinalIgnoreCase), name);
    }

    private static List<RegionLatency>? ReadRows(Sheet sheet)
    {
        if (sheet.FindHeader(Columns) is not { } header)
        {
            return null;
        }

        var (from, to, milliseconds) = (From.IndexIn(header)!.Value, To.IndexIn(header)!.Value, Milliseconds.IndexIn(header)!.Value);
        var rows = sheet.Under(header);
        var numbers = new NumberColumn(Measure.Latency, rows.Select(row => row[milliseconds]), sheet.Delimiter);
        return [.. rows.Select(row => new RegionLatency(row.Required(from, "from region"), row.Required(to, "to region"), numbers.Read(row, milliseconds).Value))];
    }

    private static List<RegionLatency>? ReadMatrix(Sheet sheet)
    {
        if (sheet.Top.Zip(sheet.Top.Skip(1)).FirstOrDefault(pair => OpensMatrix(pair.First, pair.Second)) is not ({ } header, { } firstRow))
        {
            return null;
        }

        var side = SideOf(firstRow);
        var rows = sheet.Under(header);

        // A column that names no row's region and holds no number is someone's notes.
        var columns = Enumerable.Range(side + 1, header.Cells.Length - side - 1)
            .Where(column => header[column].Length > 0 && rows.Any(row => IsLatency(row[column]) || row[side].Equals(header[column], StringComparison.OrdinalIgnoreCase)))
            .ToList();
        var cells = rows.SelectMany(_ => columns, (row, column) => (Row: row, Column: column)).Where(cell => !IsUnknown(cell.Row[cell.Column])).ToList();
        var numbers = new NumberColumn(Measure.Latency, cells.Select(cell => cell.Row[cell.Column]), sheet.Delimiter);
        return [.. cells.Select(cell => new RegionLatency(cell.Row.Required(side, "region"), header[cell.Column], numbers.Read(cell.Row, cell.Column).Value))];
    }

    private static bool OpensMatrix(Row header, Row next)
    {
        var regions = header.Cells.Skip(SideOf(next) + 1).Where(cell => cell.Length > 0).ToList();
        return regions.Count >= 2
            && regions.Contains(next[SideOf(next)], StringComparer.OrdinalIgnoreCase)
            && !regions.Exists(IsLatency);
    }

    private static int SideOf(Row row) => Array.FindIndex(row.Cells, cell => cell.Length > 0);

    private static bool IsLatency(string cell) => Measure.Latency.ProblemWith(WrittenNumber.Parse(cell)) is null;

    private static bool IsUnknown(string cell) => cell.ToLowerInvariant() is "" or "-" or "–" or "—" or "x" or "n/a" or "na" or "#n/a";
}
