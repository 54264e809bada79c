using Restow.Contracts.Facts;
using Restow.Tables.Sheets;

namespace Restow.Tables.Prices;

internal enum CapacityType
{
    /// <summary>A price that does not say.</summary>
    Any,
    OnDemand,
    Spot,
    Reserved,
}

internal static class CapacityTypes
{
    public static CapacityType Of(NodeFact node) =>
        node.IsSpot() ? CapacityType.Spot : node.IsReserved() ? CapacityType.Reserved : CapacityType.OnDemand;

    public static CapacityType? Parse(string text) => Column.Simplify(text) switch
    {
        "" or "any" => CapacityType.Any,
        "ondemand" or "regular" or "standard" => CapacityType.OnDemand,
        "spot" or "preemptible" => CapacityType.Spot,
        "reserved" => CapacityType.Reserved,
        _ => null,
    };
}
