namespace Restow.Kubernetes.Dumps;

/// <summary>A fault in a file's bytes, found by code that does not know the file's name.</summary>
internal sealed class DumpFormatException(string cause, long? line = null) : Exception(cause)
{
    public bool IsLimit { get; init; }

    /// <summary>The rest of the file is missing, so nobody can say what it held.</summary>
    public bool IsCutShort { get; init; }

    public string DescribeIn(string file) => line is null ? $"{file}: {Message}" : $"{file}, line {line}: {Message}";
}
