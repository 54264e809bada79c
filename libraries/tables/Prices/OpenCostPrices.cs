using Restow.Contracts.Facts;
using Restow.Tables.Sheets;

namespace Restow.Tables.Prices;

/// <summary>
/// OpenCost's CSV, read by its header or, without one, by position. A node matches by its id, or else takes the mean of its region and
/// type; GPU rows add to that for each GPU.
/// </summary>
internal sealed class OpenCostPrices : PriceTable
{
    private const int Id = 1;
    private const int Region = 2;
    private const int AssetClass = 3;
    private const int IdField = 4;
    private const int InstanceType = 5;
    private const int Price = 6;
    private const int Width = 8;

    private static readonly Column[] Columns =
        [new("InstanceID"), new("Region"), new("AssetClass"), new("InstanceIDField"), new("InstanceType"), new("MarketPriceHourly")];

    private readonly PriceRows<(string Field, string Region, string Id)> _nodes;
    private readonly Dictionary<(string Region, string Type), double> _means;
    private readonly List<string> _idFields;
    private readonly List<(string Label, string Value, double Price)> _gpus;

    private OpenCostPrices(List<Row> rows, char delimiter)
    {
        if (rows.Find(row => !IsAsset(row)) is { } stray)
        {
            throw stray.Fault($"the asset class {Row.Quote(stray[AssetClass])} is not node, gpu, gpulabel or pv");
        }

        var nodeRows = rows.FindAll(row => ClassOf(row) == "node");
        _nodes = new(rows, Price, delimiter);
        foreach (var row in nodeRows.Where(row => row[Id].Length > 0))
        {
            _nodes.Add((row[IdField], Lower(row[Region]), Lower(row[Id])), row);
        }

        _idFields = [.. nodeRows.Select(row => row[IdField]).Distinct()];
        _means = nodeRows.GroupBy(row => (Lower(row[Region]), Lower(row[InstanceType]))).ToDictionary(group => group.Key, group => group.Average(_nodes.Read));
        _gpus = [.. rows.Where(row => ClassOf(row) == "gpu").Select(row => (row[IdField], row[Id], _nodes.Read(row)))];
    }

    public static OpenCostPrices? TryRead(Sheet sheet)
    {
        if (sheet.FindHeader(Columns) is { } header)
        {
            var order = Columns.Select(column => column.IndexIn(header)!.Value).ToList();
            return new([.. sheet.Under(header).Select(row => row with { Cells = ["", .. order.Select(index => row[index])] })], sheet.Delimiter);
        }

        if (sheet.Top.FirstOrDefault(row => row.Cells.Length > Price && IsAsset(row)) is not { } first)
        {
            return null;
        }

        return new([.. sheet.From(first).Select(row => row.Cells.Length <= Width ? row : throw row.Fault($"the row has more than OpenCost's {Width} cells"))], sheet.Delimiter);
    }

    public override TablePrice? Find(NodeFact node, string cluster)
    {
        var region = Lower(node.RegionIn(cluster));
        var own = _idFields
            .SelectMany(field => IdsOf(node, field).Select(Lower).Select(id => _nodes.Find((field, region, id)) ?? _nodes.Find((field, "", id))))
            .FirstOrDefault(price => price is not null);
        var machine = own ?? (node.InstanceType() is { } type && _means.TryGetValue((region, Lower(type)), out var mean) ? mean : null);
        var eachGpu = _gpus.Find(gpu => gpu.Value.Equals(node.Labels.GetValueOrDefault(gpu.Label), StringComparison.OrdinalIgnoreCase)).Price;
        return machine is { } hourly ? new(hourly + (eachGpu * PriceEstimate.Gpus(node)), FitsSpot: own is not null, _nodes.Currency) : null;
    }

    private static IEnumerable<string> IdsOf(NodeFact node, string field) => field.Split('.', 3) switch
    {
        ["spec", "providerID"] => node.ProviderId is { } id ? ShortForms(id).Prepend(id) : [],
        ["metadata", "labels", var label] => node.Labels.TryGetValue(label, out var value) ? [value] : [],
        ["metadata", "name"] or [""] => [node.Name],
        _ => [],
    };

    // Bills name an AWS or GCP machine by the id's last part, and an Azure one by its whole path.
    private static IEnumerable<string> ShortForms(string providerId) =>
        providerId.Split("://", 2) is ["azure", var path] ? [path] : [providerId[(providerId.LastIndexOf('/') + 1)..]];

    private static bool IsAsset(Row row) => ClassOf(row) is "node" or "gpu" or "gpulabel" or "pv";

    private static string ClassOf(Row row) => Column.Simplify(row[AssetClass]);

    private static string Lower(string text) => text.ToLowerInvariant();
}
