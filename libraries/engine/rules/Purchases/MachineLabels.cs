using System.Globalization;
using System.Text.RegularExpressions;
using Restow.Contracts.Facts;

namespace Restow.Rules.Purchases;

/// <summary>The labels that describe a node's machine and place, as opposed to its pool.</summary>
internal static partial class MachineLabels
{
    private const string Aws = "karpenter.k8s.aws";
    private const string AutoMode = "eks.amazonaws.com";
    private const string Azure = "karpenter.azure.com";

    public static bool IsOfPlace(string key) =>
        key.StartsWith("topology.", StringComparison.Ordinal) || key.StartsWith("failure-domain.", StringComparison.Ordinal);

    /// <summary>Its value follows from the instance type.</summary>
    public static bool IsOfType(string key) =>
        key is WellKnownLabels.InstanceType or WellKnownLabels.BetaInstanceType or "cloud.google.com/machine-family"
        || key.StartsWith($"{Aws}/instance-", StringComparison.Ordinal)
        || key.StartsWith($"{AutoMode}/instance-", StringComparison.Ordinal)
        || key.StartsWith($"{Azure}/sku-", StringComparison.Ordinal)
        || key.StartsWith("kubernetes.azure.com/sku-", StringComparison.Ordinal);

    public static bool Describes(KeyValuePair<string, string> label) =>
        IsOfPlace(label.Key) || IsOfType(label.Key) || label.Key is NodeTraits.Architecture or "beta.kubernetes.io/arch";

    /// <summary>Those that Karpenter's provider will add, as far as the type's name and size tell.</summary>
    public static IEnumerable<KeyValuePair<string, string>> Of(MachineType type, string? nodeClassGroup)
    {
        var cpu = (type.Capacity.GetValueOrDefault(ResourceNames.Cpu) / 1000).ToString(CultureInfo.InvariantCulture);
        var memory = (type.Capacity.GetValueOrDefault(ResourceNames.Memory) >> 20).ToString(CultureInfo.InvariantCulture);
        (string Key, string Value)[] labels = (AwsName().Match(type.Name), AzureName().Match(type.Name)) switch
        {
            ({ Success: true, Groups: var name }, _) when nodeClassGroup is Aws or AutoMode =>
            [
                ("instance-category", name["category"].Value),
                ("instance-generation", name["generation"].Value),
                ("instance-family", name["family"].Value),
                ("instance-size", name["size"].Value),
                ("instance-cpu", cpu),
                ("instance-memory", memory),
                ("instance-cpu-manufacturer", type.Architecture == "arm64" ? "aws" : name["features"].Value.StartsWith('a') ? "amd" : "intel"),
                .. IsNitro(name) ? new[] { ("instance-hypervisor", "nitro") } : [],
            ],
            (_, { Success: true, Groups: var name }) when nodeClassGroup is Azure =>
            [
                ("sku-name", type.Name),
                ("sku-family", name["family"].Value),
                ("sku-version", name["version"].Success ? name["version"].Value : "1"),
                ("sku-cpu", cpu),
                ("sku-memory", memory),
            ],
            _ => [],
        };
        return labels.Select(label => KeyValuePair.Create($"{nodeClassGroup}/{label.Key}", label.Value));
    }

    private static bool IsNitro(GroupCollection name) =>
        !name["size"].Value.StartsWith("metal", StringComparison.Ordinal)
        && int.Parse(name["generation"].Value, CultureInfo.InvariantCulture) >= (name["category"].Value == "t" ? 3 : 5);

    [GeneratedRegex(@"^(?<family>(?<category>[a-z]+)(?<generation>[0-9]{1,2})(?<features>[a-z-]*))\.(?<size>[a-z0-9-]+)$")]
    private static partial Regex AwsName();

    [GeneratedRegex(@"^Standard_(?<family>[A-Z])\w+?(_v(?<version>[0-9]+))?$")]
    private static partial Regex AzureName();
}
