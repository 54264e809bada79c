namespace Restow.Kubernetes.Objects;

internal static class JsonText
{
    /// <summary>System.Text.Json checks a string's encoding only when it is read, and has no exception type of its own for that.</summary>
    public static bool IsInvalid(InvalidOperationException fault) => fault.Source?.StartsWith("System.Text.Json", StringComparison.Ordinal) == true;
}
