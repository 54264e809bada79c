using Restow.Contracts.Facts;
using Restow.Tables.Sheets;

namespace Restow.Tables.Prices;

/// <summary>Prices by region, instance type and, if given, capacity type.</summary>
internal sealed class InstancePrices(PriceRows<InstancePrices.Key> prices, IEnumerable<string> regions) : PriceTable
{
    public const string Wildcard = "*";

    public static readonly Column Region = new("region", "(cloud)?region(name|code)?|location");
    public static readonly Column InstanceType = new("instance_type", "(instance|machine|node|vm)(type|size)|instance|type|sku");
    public static readonly Column Price = new(
        "hourly_price",
        "(hourly)?(price|cost|rate)(in)?(usd|eur|gbp)?(perhour|hourly|hour|hr|h)?(usd|eur|gbp)?|hourly|(usd|eur|gbp)(perhour|hour|hr|h)");
    public static readonly Column Capacity = new("capacity_type", "lifecycle|purchaseoption");

    public static IReadOnlyList<Column> RequiredColumns { get; } = [Region, InstanceType, Price];

    protected override IEnumerable<string> Regions => regions;

    public static InstancePrices? TryRead(Sheet sheet)
    {
        if (sheet.FindHeader(RequiredColumns) is not { } header)
        {
            return null;
        }

        var (region, type, capacity) = (Region.IndexIn(header)!.Value, InstanceType.IndexIn(header)!.Value, Capacity.IndexIn(header));
        var rows = sheet.Under(header);
        var prices = new PriceRows<Key>(rows, Price.IndexIn(header)!.Value, sheet.Delimiter);
        foreach (var row in rows)
        {
            prices.Add(new(Name(row, region, "region"), Name(row, type, "instance type"), CapacityOf(row, capacity)), row);
        }

        return new(prices, [.. rows.Select(row => Name(row, region, "region")).Distinct()]);
    }

    /// <summary>The closest row counts. A spot node falls back to an on-demand price, but never the other way round.</summary>
    public override TablePrice? Find(NodeFact node, string cluster)
    {
        var (region, type) = (node.RegionIn(cluster).ToLowerInvariant(), node.InstanceType()?.ToLowerInvariant() ?? Wildcard);
        return Find(node, [(region, type), (Wildcard, type), (region, Wildcard), (Wildcard, Wildcard)]);
    }

    public override double? FindType(string region, string type, bool spot)
    {
        CapacityType[] capacities = spot ? [CapacityType.Spot] : [CapacityType.OnDemand, CapacityType.Any];
        return new[] { region.ToLowerInvariant(), Wildcard }
            .SelectMany(_ => capacities, (place, capacity) => prices.Find(new Key(place, type.ToLowerInvariant(), capacity)))
            .FirstOrDefault(price => price is not null);
    }

    protected override TablePrice? FindIn(string region, NodeFact node) => Find(node, [(region, node.InstanceType()!.ToLowerInvariant())]);

    private TablePrice? Find(NodeFact node, (string Region, string Type)[] places)
    {
        CapacityType[] capacities = [CapacityTypes.Of(node), CapacityType.Any, CapacityType.OnDemand];
        return places.SelectMany(place => capacities.Select(capacity => new Key(place.Region, place.Type, capacity)))
            .Select(key => prices.Find(key) is { } price ? new TablePrice(price, key.Capacity == CapacityType.Spot, prices.Currency) : null)
            .FirstOrDefault(price => price is not null);
    }

    // An empty cell is not a wildcard: a spreadsheet's merged cells leave one where they mean "as above".
    private static string Name(Row row, int column, string what) =>
        row[column] is { Length: > 0 } name ? name.ToLowerInvariant() : throw row.Fault($"the {what} is empty; name one, or write {Wildcard} for any");

    public static CapacityType CapacityOf(Row row, int? column) => column is not { } index
        ? CapacityType.Any
        : CapacityTypes.Parse(row[index]) ?? throw row.Fault($"the capacity type {Row.Quote(row[index])} is not spot, on-demand or reserved");

    internal readonly record struct Key(string Region, string Type, CapacityType Capacity);
}
