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

    /// <summary>
    /// Older support bundles hold bare arrays with no kinds, as <c>nodes.json</c> or <c>pods/default.json</c>.
    /// An OpenShift Insights archive has one such object a file, as <c>node/NAME.json</c> or <c>pod/NAMESPACE/NAME.json</c>.
    /// </summary>
    public static string? KindNamedBy(string path)
    {
        var folder = Path.GetDirectoryName(path);
        var (parent, grandparent) = (Path.GetFileName(folder), Path.GetFileName(Path.GetDirectoryName(folder)));
        return SingularKind(grandparent, namespaced: true)
            ?? KindCalled(parent, namespaced: true)
            ?? KindCalled(Stem(path), namespaced: null)
            ?? SingularKind(parent, namespaced: false)
            ?? KindCalled(parent, namespaced: false);
    }

    /// <summary>Whether a plan could be unsafe without the objects of this kind, or of this typed list.</summary>
    public static bool IsNeeded(string kind) =>
        ResourceKinds.Find(kind.EndsWith("List", StringComparison.Ordinal) ? kind[..^4] : kind) is { Only: null };

    /// <summary>The path says that the file holds a kind that Restow does not read, whatever kinds its objects refer to.</summary>
    public static bool NamesOtherKind(string path) =>
        Path.GetFileName(Path.GetDirectoryName(path)) is var folder && KindCalled(folder, namespaced: null) is null
        && (OtherKind().IsMatch(Stem(path)) || OtherKind().IsMatch(folder ?? ""));

    public static bool IsNamedJson(string path) => path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    private static string? SingularKind(string? name, bool namespaced) =>
        ResourceKinds.All.FirstOrDefault(kind => kind.Namespaced == namespaced && kind.Kind.Equals(name, StringComparison.OrdinalIgnoreCase))?.Kind;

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

    [GeneratedRegex("^(events|endpoints|endpointslices|secrets|ingress(es)?|leases|(cluster)?role(s|bindings)|serviceaccounts)$")]
    private static partial Regex OtherKind();

    [GeneratedRegex(@"\.(json|ya?ml)(\.gz)?$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex JsonOrYaml();

    [GeneratedRegex(@"(?<=.)(\.(json|jsonl|ndjson|ya?ml|txt|out|dump|log|tar|tgz|gz))+$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Endings();
}
