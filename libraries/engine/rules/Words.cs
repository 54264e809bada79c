using System.Globalization;
using Restow.Contracts.Facts;

namespace Restow.Rules;

/// <summary>Numbers as messages show them, the same in every locale.</summary>
internal static class Words
{
    private const double MiB = 1 << 20;
    private const double GiB = 1 << 30;

    public static string Number(double value) => value.ToString("0.###", CultureInfo.InvariantCulture);

    /// <summary>An amount and what it is of: "2 CPU", "1.5 GiB of memory".</summary>
    public static string AmountOf(string resource, long amount) => resource switch
    {
        ResourceNames.Cpu => $"{Amount(resource, amount)} CPU",
        ResourceNames.Pods => Wording.Count(int.CreateSaturating(amount), "pod slot"),
        _ => $"{Amount(resource, amount)} {(IsBytes(resource) ? "of " : "")}{resource}",
    };

    public static string Amount(string resource, long amount) => resource switch
    {
        ResourceNames.Cpu => Number(amount / 1000.0),
        _ when !IsBytes(resource) => Number(amount),
        _ => amount >= GiB ? $"{Number(amount / GiB)} GiB" : $"{Number(amount / MiB)} MiB",
    };

    private static bool IsBytes(string resource) =>
        resource is ResourceNames.Memory or "ephemeral-storage" || resource.StartsWith("hugepages-", StringComparison.Ordinal);
}
