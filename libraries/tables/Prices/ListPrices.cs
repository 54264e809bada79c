using Restow.Contracts.Facts;
using Restow.Tables.Catalogs;

namespace Restow.Tables.Prices;

/// <summary>The bundled Linux on-demand prices, in USD. Each list's file is named after its provider and date, and credits its source.</summary>
internal static class ListPrices
{
    private static readonly Lazy<List<(string Name, PriceTable Table)>> Lists =
        new(() => [.. typeof(ListPrices).Assembly.GetManifestResourceNames().Where(name => name != InstanceSizes.Resource).Select(Load)]);

    /// <returns>The price and the list that has it, such as "AWS 2022-11-22".</returns>
    public static (double Hourly, string List)? Find(NodeFact node, string cluster) => node.InstanceType() is null
        ? null
        : Lists.Value.Select(list => list.Table.Find(node, cluster) is { } price ? (price.Hourly, list.Name) : default((double, string)?)).FirstOrDefault(found => found is not null);

    public static IEnumerable<(string Region, TablePrice Price, string List)> FindElsewhere(NodeFact node) =>
        Lists.Value.SelectMany(list => list.Table.FindElsewhere(node), (list, found) => (found.Region, found.Price, list.Name));

    public static double? FindType(string region, string type) =>
        Lists.Value.Select(list => list.Table.FindType(region, type, spot: false)).FirstOrDefault(price => price is not null);

    private static (string Name, PriceTable Table) Load(string resource)
    {
        using var reader = new StreamReader(typeof(ListPrices).Assembly.GetManifestResourceStream(resource)!);
        return (resource.Replace('_', ' '), PriceTable.Parse(resource, reader.ReadToEnd()));
    }
}
