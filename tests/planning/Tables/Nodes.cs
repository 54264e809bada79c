using Restow.Contracts.Facts;

namespace Restow.Planning.Tests.Tables;

internal static class Nodes
{
    /// <param name="labels">Each as <c>key=value</c>.</param>
    public static NodeFact Of(string region, string type, params string[] labels) => new()
    {
        Name = "n1",
        Labels = labels.Select(label => label.Split('=')).Append([WellKnownLabels.Region, region]).Append([WellKnownLabels.InstanceType, type]).ToDictionary(pair => pair[0], pair => pair[1]),
        Capacity = new Dictionary<string, long> { ["cpu"] = 4000, ["memory"] = 16L << 30 },
    };
}
