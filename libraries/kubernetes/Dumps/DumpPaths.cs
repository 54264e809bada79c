using System.IO.Enumeration;
using System.Text.RegularExpressions;
using Restow.Contracts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Dumps;

/// <summary>Which files a path stands for, and what their names say.</summary>
internal static partial class DumpPaths
{
    public static IReadOnlyList<DumpFile> FilesAt(string path)
    {
        if (!Directory.Exists(path))
        {
            return File.Exists(path) ? [new(path, () => OpenShared(path), Relevance.Certain)] : throw new InputException($"{path}: there is no such file or folder");
        }

        try
        {
            return [.. Walk(path).Order(StringComparer.Ordinal).Select(file => InFolder(file, Path.GetRelativePath(path, file))).OfType<DumpFile>()];
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: it cannot be read: {fault.Message}", fault);
        }
    }

    /// <returns>Null for logs, tables and hidden files, which are never opened.</returns>
    public static Relevance? RelevanceOf(string path, bool nested) => Path.GetFileName(path) switch
    {
        var name when Ignored().IsMatch(name) => null,
        var name when JsonOrYaml().IsMatch(name) => nested ? Relevance.Likely : Relevance.Certain,
        _ => Relevance.Possible,
    };

    /// <summary>A file's or folder's name without the endings that dumps have. Other dots stay, as in <c>prod.eu</c>.</summary>
    public static string Stem(string path) => Endings().Replace(Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(path))), "");

    /// <summary>Older support bundles hold bare arrays with no kinds, as <c>nodes.json</c> or <c>pods/default.json</c>.</summary>
    public static string? KindNamedBy(string path) => KindCalled(Path.GetFileName(Path.GetDirectoryName(path)), namespaced: true) ?? KindCalled(Stem(path), namespaced: null);

    private static string? KindCalled(string? name, bool? namespaced) => name switch
    {
        "pvcs" => "PersistentVolumeClaim",
        "pvs" => "PersistentVolume",
        "pod-disruption-budgets" => "PodDisruptionBudget",
        _ => ResourceKinds.All.FirstOrDefault(kind => kind.Plural == name && kind.Namespaced == (namespaced ?? kind.Namespaced))?.Kind,
    };

    private static DumpFile? InFolder(string path, string relative) =>
        RelevanceOf(path, nested: relative.Contains(Path.DirectorySeparatorChar, StringComparison.Ordinal)) is { } relevance ? new(path, () => OpenShared(path), relevance) : null;

    // Links to folders are not followed, since they can form a loop. Pipes, which would block, have no length.
    private static FileSystemEnumerable<string> Walk(string folder) =>
        new(folder, (ref entry) => entry.ToSpecifiedFullPath(), new() { RecurseSubdirectories = true, IgnoreInaccessible = false })
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory && entry.Length > 0,
            ShouldRecursePredicate = (ref entry) => !entry.Attributes.HasFlag(FileAttributes.ReparsePoint),
        };

    private static FileStream OpenShared(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0);

    [GeneratedRegex(@"^\.|^logs\.txt$|\.(log|csv|tsv|html?|md)(\.gz)?$|(~|\.bak|\.orig)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Ignored();

    [GeneratedRegex(@"\.(json|ya?ml)(\.gz)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex JsonOrYaml();

    [GeneratedRegex(@"(?<=.)(\.(json|jsonl|ndjson|ya?ml|txt|out|dump|log|tar|tgz|gz))+$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Endings();
}
