using System.Text.Json;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Dumps.Formats;
using Restow.Kubernetes.Mapping;

namespace Restow.Kubernetes.Dumps;

/// <summary>The facts in one file, each with its object's resource version, or 0.</summary>
internal sealed class FileFacts(string name)
{
    public string Name => name;

    public List<(Fact Fact, long Version)> Facts { get; } = [];

    /// <summary>Why this file, or members of this archive, were passed over.</summary>
    public List<string> Skipped { get; } = [];

    /// <summary>Where this file, or members of this archive, end before their time.</summary>
    public List<string> CutShort { get; } = [];

    /// <summary>How many Ready pods each ReplicaSet, StatefulSet and DaemonSet says that it has, by its fact.</summary>
    public Dictionary<Fact, int> ReadyPods { get; } = new(ReferenceEqualityComparer.Instance);

    public bool HasNodes { get; private set; }

    public bool HasPods { get; private set; }

    public static FileFacts Read(DumpFile file, FactMapper mapper, CancellationToken cancellation)
    {
        var facts = new FileFacts(file.Name);
        file.Read(Take, facts.Skipped.Add, facts.CutShort.Add);
        return facts;

        void Take(DumpFile source, DumpObject found)
        {
            cancellation.ThrowIfCancellationRequested();
            try
            {
                facts.Add(mapper.Map(found.Kind, found.Item), found);
            }
            catch (InputException fault)
            {
                throw new InputException($"{source.Name}, line {found.Line}: {fault.Message}", fault);
            }
        }
    }

    private static int ReadyCountOf(JsonElement item) =>
        item.TryGetProperty("status"u8, out var status) && status.ValueKind == JsonValueKind.Object
        && (status.TryGetProperty("readyReplicas"u8, out var count) || status.TryGetProperty("numberReady"u8, out count))
        && int.TryParse(count.ToString(), out var ready) ? ready : 0;

    private void Add(Fact? fact, DumpObject source)
    {
        if (fact is null)
        {
            return;
        }

        // YAML is decoded leniently, since stray bytes mostly lie in annotations that nobody reads.
        if (fact.Name.Contains('\uFFFD', StringComparison.Ordinal))
        {
            throw new InputException($"the name of this {source.Kind} is not valid UTF-8");
        }

        var stated = source.Item.GetProperty("metadata"u8).TryGetProperty("resourceVersion"u8, out var version) ? version.ToString() : null;
        Facts.Add(Facts.Count < DumpLimits.ObjectsInFile ? (fact, long.TryParse(stated, out var number) ? number : 0) : throw DumpLimits.TooManyObjects(source.Line));
        if (fact.Key.Kind is "ReplicaSet" or "StatefulSet" or "DaemonSet" && ReadyCountOf(source.Item) is > 0 and var ready)
        {
            ReadyPods[fact] = ready;
        }

        HasNodes |= fact is NodeFact;
        HasPods |= fact is PodFact;
    }
}
