using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;
using Restow.Tables.Prices;
using Restow.Tables.Sheets;

namespace Restow.Tables.Catalogs;

/// <summary>Reads a user's list of the instance types that may be bought, with their prices and allocatable sizes.</summary>
internal sealed class CatalogFile
{
    private const long LeastMemory = 64L << 20;

    private static readonly Column Cpu = new("cpu", "(allocatable)?(v?cpus?|cores)");
    private static readonly Column Memory = new("memory", "(allocatable)?(mem|memory|ram)");
    private static readonly Column Pods = new("pods", "maxpods|podslots");
    private static readonly Column Zone = new("zone", "availabilityzone|az");
    private static readonly Column Architecture = new("arch", "architecture");
    private static readonly Column[] Required = [.. InstancePrices.RequiredColumns, Cpu, Memory, Pods];

    private readonly Dictionary<Column, int?> _places;
    private readonly PriceRows<string> _prices;

    private CatalogFile(Row header, IReadOnlyList<Row> rows, char delimiter)
    {
        _places = Required.Concat([Zone, Architecture, InstancePrices.Capacity])
            .ToDictionary(column => column, column => column.IndexIn(header));
        _prices = new PriceRows<string>(rows, _places[InstancePrices.Price]!.Value, delimiter);
    }

    /// <exception cref="Contracts.InputException">The file is unreadable or ambiguous.</exception>
    public static IReadOnlyList<MachineType> Read(string path) => Parse(path, SheetText.Read(path));

    public static IReadOnlyList<MachineType> Parse(string file, string text)
    {
        var readings = Sheet.Readings(file, text);
        var sheet = readings.FirstOrDefault(reading => reading.FindHeader(Required) is not null)
            ?? throw Sheet.NoHeader(file, readings, Required, "those with zone, arch and capacity_type");
        var header = sheet.FindHeader(Required)!;
        var rows = sheet.Under(header);
        var reader = new CatalogFile(header, rows, sheet.Delimiter);
        return [.. rows.Select(row => (Row: row, Type: reader.TypeOf(row))).GroupBy(each => KeyOf(each.Type)).Select(OnlyOne)];
    }

    private static (string, string?, string, bool) KeyOf(MachineType type) =>
        (type.Region, type.Zone, type.Name.ToLowerInvariant(), type.IsSpot);

    private static MachineType OnlyOne(IEnumerable<(Row Row, MachineType Type)> alike)
    {
        var (line, first) = alike.First();
        var other = alike.FirstOrDefault(each => each.Type.Price != first.Price || each.Type.Allocatable.Except(first.Allocatable).Any());
        return other.Row is null ? first : throw other.Row.Fault($"line {line.Line} has another price or size for {first.Name}; keep one");
    }

    private MachineType TypeOf(Row row)
    {
        var name = Cell(row, InstancePrices.InstanceType);
        if (!TypeNames.IsLabelValue(name))
        {
            throw row.Fault($"the instance type {Row.Quote(name)} cannot be a label's value; name one type, such as m6a.xlarge");
        }

        var capacity = InstancePrices.CapacityOf(row, _places[InstancePrices.Capacity]);
        if (capacity == CapacityType.Reserved)
        {
            throw row.Fault("reserved capacity cannot be bought; leave the row out");
        }

        Dictionary<string, long> room = new()
        {
            [ResourceNames.Cpu] = Amount(row, Cpu, least: 100, "3920m or 4"),
            [ResourceNames.Memory] = Amount(row, Memory, LeastMemory, "14162Mi or 14Gi"),
            [ResourceNames.Pods] = Amount(row, Pods, least: 1, "58"),
        };
        return new(Cell(row, InstancePrices.Region).ToLowerInvariant(), name, new(_prices.Read(row), PriceSource.File))
        {
            Zone = Optional(row, Zone),
            Allocatable = room,
            Capacity = InstanceSizes.Find(name)?.Capacity ?? new Dictionary<string, long>(room)
            {
                [ResourceNames.Cpu] = (room[ResourceNames.Cpu] + 999) / 1000 * 1000,
            },
            Architecture = ArchitectureOf(row) ?? TypeNames.ArchitectureOf(name),
            IsSpot = capacity == CapacityType.Spot,
            IsBurstable = TypeNames.IsBurstable(name),
        };
    }

    private string? ArchitectureOf(Row row) => Optional(row, Architecture) switch
    {
        null => null,
        "amd64" or "x86_64" or "x64" => "amd64",
        "arm64" or "aarch64" => "arm64",
        var other => throw row.Fault($"the arch {Row.Quote(other)} is not amd64 or arm64"),
    };

    private string Cell(Row row, Column column) => row.Required(_places[column]!.Value, column.Name.Replace('_', ' '));

    private string? Optional(Row row, Column column) =>
        _places[column] is { } place && row[place] is not ("" or InstancePrices.Wildcard) and var cell ? cell.ToLowerInvariant() : null;

    /// <param name="least">Below this the unit has most likely been left out.</param>
    private long Amount(Row row, Column column, long least, string example)
    {
        var cell = Cell(row, column);
        return Quantity.TryParse(cell, out var thousandths) && Quantity.InUnitsOf(column.Name, thousandths) is var amount && amount >= least
            ? amount
            : throw row.Fault($"the {column.Name} {Row.Quote(cell)} is not a node's size; write a Kubernetes quantity such as {example}");
    }
}
