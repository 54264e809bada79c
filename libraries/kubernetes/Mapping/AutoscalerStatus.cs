using System.Globalization;
using System.Text.RegularExpressions;
using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Mapping;

/// <summary>Finds the node groups in the cluster autoscaler's status, which is YAML from 1.30 on and plain text before.</summary>
internal static partial class AutoscalerStatus
{
    public static IEnumerable<NodeGroupSize> Groups(string? status) =>
        from entry in GroupStart().Split(status ?? "").Skip(1)
        let name = Name().Match(entry)
        where name.Success
        select new NodeGroupSize(name.Groups["name"].Value, NumberIn(entry, Size()), NumberIn(entry, MinSize()));

    // The YAML leaves out a zero.
    private static int NumberIn(string entry, Regex field) =>
        field.Match(entry) is { Success: true } found ? int.Parse(found.Groups["number"].ValueSpan, CultureInfo.InvariantCulture) : 0;

    [GeneratedRegex(@"^ {0,2}- (?=name:|health:)|^ +(?=Name:)", RegexOptions.Multiline)]
    private static partial Regex GroupStart();

    [GeneratedRegex("""^ *[Nn]ame: +["']?(?<name>[^\s"']+)""", RegexOptions.Multiline)]
    private static partial Regex Name();

    [GeneratedRegex("cloudProviderTarget[:=] *(?<number>[0-9]{1,9})")]
    private static partial Regex Size();

    [GeneratedRegex("minSize[:=] *(?<number>[0-9]{1,9})")]
    private static partial Regex MinSize();
}
