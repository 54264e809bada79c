namespace Restow.Rules.Matching;

/// <summary>Numbers that Kubernetes takes as a count or as a percentage.</summary>
internal static class Counts
{
    public static bool IsZero(string? amount) => amount?.TrimEnd('%') is { Length: > 0 } digits && digits.All(digit => digit == '0');
}
