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

    public bool HasNodes { get; private set; }

    public bool HasPods { get; private set; }

    public static FileFacts Read(DumpFile file, FactMapper mapper, CancellationToken cancellation)
    {
        var facts = new FileFacts(file.Name);
        file.Read(Take, facts.Skipped.Add);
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
        HasNodes |= fact is NodeFact;
        HasPods |= fact is PodFact;
    }
}
