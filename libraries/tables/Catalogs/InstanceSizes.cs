using System.Globalization;
using Restow.Contracts.Facts;

namespace Restow.Tables.Catalogs;

/// <param name="Provider"><c>aws</c>, <c>gcp</c> or <c>azure</c>.</param>
internal sealed record InstanceSize(string Provider, string Name, IReadOnlyDictionary<string, long> Capacity);

/// <summary>The nominal sizes of the bundled types that have no accelerator.</summary>
internal static class InstanceSizes
{
    public const string Resource = "Sizes";

    private static readonly Lazy<Dictionary<string, InstanceSize>> ByName = new(Load);

    public static InstanceSize? Find(string? type) => type is null ? null : ByName.Value.GetValueOrDefault(type);

    public static IEnumerable<InstanceSize> Of(string provider) => ByName.Value.Values.Where(size => size.Provider == provider);

    private static Dictionary<string, InstanceSize> Load()
    {
        using var reader = new StreamReader(typeof(InstanceSizes).Assembly.GetManifestResourceStream(Resource)!);
        var rows = reader.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries).Where(line => line[0] != '#').Skip(1);
        return rows.Select(row => row.Split(',')).ToDictionary(cells => cells[1], SizeOf, StringComparer.OrdinalIgnoreCase);
    }

    private static InstanceSize SizeOf(string[] cells) => new(cells[0], cells[1], new Dictionary<string, long>
    {
        [ResourceNames.Cpu] = (long)(1000 * double.Parse(cells[2], CultureInfo.InvariantCulture)),
        [ResourceNames.Memory] = (long)((1L << 30) * double.Parse(cells[3], CultureInfo.InvariantCulture)),
    });
}
