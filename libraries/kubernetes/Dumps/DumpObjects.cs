using System.Text.Json;

namespace Restow.Kubernetes.Dumps;

internal static class DumpObjects
{
    /// <summary>
    /// The objects in a file or folder, of the kinds that Restow reads, as they were written: an item of a typed list
    /// has no <c>kind</c> of its own, and an object that was dumped twice comes twice.
    /// </summary>
    /// <exception cref="Contracts.InputException">A file cannot be read.</exception>
    public static IReadOnlyList<(string Kind, JsonElement Item)> Read(string path)
    {
        var objects = new List<(string Kind, JsonElement Item)>();
        foreach (var file in DumpPaths.FilesAt(path))
        {
            file.Read((_, found) => objects.Add((found.Kind, found.Item)), skip: _ => { }, cutShort: _ => { });
        }

        return objects;
    }
}
