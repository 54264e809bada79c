using System.Runtime.InteropServices;
using Restow.Contracts;
using Restow.Contracts.Facts;

namespace Restow.Kubernetes.Dumps;

/// <summary>The files that together describe one cluster.</summary>
/// <param name="Origin">The path that gave the cluster its name, or null if the user did.</param>
internal sealed record DumpedCluster(string Name, string? Origin, List<FileFacts> Files)
{
    public bool HasNodes => Files.Any(file => file.HasNodes);

    /// <summary>Of an object that was dumped twice the newer counts; with no versions to go by, the later.</summary>
    public ClusterFacts Merge()
    {
        var newest = new Dictionary<FactKey, (Fact Fact, long Version, FileFacts File)>(Files.Sum(file => file.Facts.Count));
        foreach (var file in Files)
        {
            foreach (var (fact, version) in file.Facts)
            {
                ref var known = ref CollectionsMarshal.GetValueRefOrAddDefault(newest, fact.Key, out var seen);
                if (seen && IsOfAnotherCluster(fact, known.Fact))
                {
                    throw new InputException($"{known.File.Name} and {file.Name} come from different clusters: their kube-system namespaces differ. Give each cluster as its own PATH");
                }

                if (!seen || version >= known.Version)
                {
                    known = (fact, version, file);
                }
            }
        }

        return new(Name, [.. newest.Values.Select(entry => entry.Fact)]);
    }

    // kube-system cannot be deleted, so its uid is the cluster's identity.
    private static bool IsOfAnotherCluster(Fact fact, Fact known) => fact is NamespaceFact { Name: "kube-system", Uid: not "" } && known.Uid != "" && known.Uid != fact.Uid;
}
