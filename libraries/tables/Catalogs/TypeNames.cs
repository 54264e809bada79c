using System.Text.RegularExpressions;

namespace Restow.Tables.Catalogs;

/// <summary>What the names of AWS's, Google's and Azure's instance types say about them.</summary>
internal static partial class TypeNames
{
    public static string ArchitectureOf(string type) => Arm().IsMatch(type) ? "arm64" : "amd64";

    public static bool IsBurstable(string type) => Burstable().IsMatch(type);

    public static bool IsLabelValue(string type) => LabelValue().IsMatch(type);

    [GeneratedRegex(@"^(a1|[a-z]+\d+g[a-z-]*)\.|^(t2a|c4a|n4a)-|^Standard_[a-z]+\d+p", RegexOptions.IgnoreCase)]
    private static partial Regex Arm();

    // AWS's flex types too run below their full CPU for part of the time.
    [GeneratedRegex(@"^t\d[a-z]*\.|-flex\.|^(e2-(micro|small|medium)|f1-micro|g1-small)$|^Standard_B", RegexOptions.IgnoreCase)]
    private static partial Regex Burstable();

    [GeneratedRegex(@"\A[A-Za-z0-9]([A-Za-z0-9._-]{0,61}[A-Za-z0-9])?\z")]
    private static partial Regex LabelValue();
}
