namespace Restow.Kubernetes.Dumps;

/// <summary>Each lies far above a cluster of 5,000 nodes and 150,000 pods, and keeps a damaged or hostile file from using up the machine.</summary>
internal static class DumpLimits
{
    public const int Depth = 200;
    public const int ObjectBytes = 64 << 20;
    public const long FileBytes = 16L << 30;
    public const int ObjectsInFile = 3_000_000;

    public static DumpFormatException TooDeep(long line) => Passed($"the nesting is deeper than the limit of {Depth} levels", line);

    public static DumpFormatException ObjectTooLarge(long line) => Passed($"one object or line is larger than the limit of {ObjectBytes >> 20} MiB", line);

    public static DumpFormatException FileTooLarge() => Passed($"it holds more than the limit of {FileBytes >> 30} GiB", line: null);

    public static DumpFormatException TooManyObjects(long line) => Passed($"it holds more than the limit of {ObjectsInFile / 1_000_000} million objects", line);

    public static DumpFormatException AliasBomb(long line) => Passed("its YAML aliases expand to far more than the file itself holds", line);

    private static DumpFormatException Passed(string cause, long? line) => new(cause, line) { IsLimit = true };
}
