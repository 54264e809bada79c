using Restow.Contracts.Facts;
using Restow.Tables.Prices;
using Restow.Tables.Sheets;

namespace Restow.Tables;

/// <param name="FitsSpot">It was stated for spot capacity, or for this very node.</param>
/// <param name="Currency">Empty where the file names none.</param>
internal sealed record TablePrice(double Hourly, bool FitsSpot, string Currency);

/// <summary>A user's hourly prices: a table by region and instance type, or OpenCost's CSV.</summary>
internal abstract class PriceTable
{
    /// <exception cref="Contracts.InputException">The file is unreadable or ambiguous.</exception>
    public static PriceTable Read(string path) => Parse(path, SheetText.Read(path));

    public static PriceTable Parse(string file, string text)
    {
        var readings = Sheet.Readings(file, text);
        return readings.Select(sheet => InstancePrices.TryRead(sheet) ?? (PriceTable?)OpenCostPrices.TryRead(sheet)).FirstOrDefault(table => table is not null)
            ?? throw Sheet.NoHeader(file, readings, InstancePrices.RequiredColumns, "OpenCost's CSV");
    }

    /// <returns>Null if the table does not price this node.</returns>
    public abstract TablePrice? Find(NodeFact node, string cluster);

    /// <summary>Only by a row that names the type: one for any type would make the largest machine seem a bargain.</summary>
    public virtual double? FindType(string region, string type, bool spot) => null;

    /// <summary>The regions that the table names.</summary>
    protected virtual IEnumerable<string> Regions => [];

    /// <summary>What the node's type costs in each region that prices it.</summary>
    public IEnumerable<(string Region, TablePrice Price)> FindElsewhere(NodeFact node) =>
        from region in node.InstanceType() is null ? [] : Regions
        let price = FindIn(region, node)
        where price is not null
        select (region, price);

    protected virtual TablePrice? FindIn(string region, NodeFact node) => null;
}
