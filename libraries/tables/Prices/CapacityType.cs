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
    private static readonly string[] NamingLabels =
    [
        "karpenter.sh/capacity-type",
        "eks.amazonaws.com/capacityType",
        "cloud.google.com/gke-provisioning",
        "kubernetes.azure.com/scalesetpriority",
        "kubernetes.azure.com/priority",
        "node.kubernetes.io/lifecycle",
    ];

    private static readonly string[] SpotFlags = ["cloud.google.com/gke-spot", "cloud.google.com/gke-preemptible"];

    public static CapacityType Of(NodeFact node) => SpotFlags.Any(flag => node.Labels.GetValueOrDefault(flag) == "true")
        ? CapacityType.Spot
        : NamingLabels.Select(label => Parse(node.Labels.GetValueOrDefault(label, ""))).FirstOrDefault(type => type is CapacityType.Spot or CapacityType.Reserved) ?? CapacityType.OnDemand;

    public static CapacityType? Parse(string text) => Column.Simplify(text) switch
    {
        "" or "any" => CapacityType.Any,
        "ondemand" or "regular" or "standard" => CapacityType.OnDemand,
        "spot" or "preemptible" => CapacityType.Spot,
        "reserved" => CapacityType.Reserved,
        _ => null,
    };
}
