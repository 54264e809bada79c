using System.Collections.ObjectModel;

namespace Restow.Contracts.Facts;

public sealed record NodeFact : Fact
{
    /// <summary>In the units of <see cref="ResourceNames"/>.</summary>
    public IReadOnlyDictionary<string, long> Allocatable { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    /// <summary>The machine's whole size, which a price estimate goes by.</summary>
    public IReadOnlyDictionary<string, long> Capacity { get; init; } = ReadOnlyDictionary<string, long>.Empty;

    public bool Ready { get; init; }

    public bool Unschedulable { get; init; }

    public IReadOnlyList<Taint> Taints { get; init; } = [];

    public string? ProviderId { get; init; }

    public DateTimeOffset? CreatedAt { get; init; }

    /// <summary>By type, those other than Ready that are <c>True</c> or <c>False</c>.</summary>
    public IReadOnlyDictionary<string, bool> Conditions { get; init; } = ReadOnlyDictionary<string, bool>.Empty;

    public IReadOnlyList<string> Finalizers { get; init; } = [];

    protected override string KubernetesKind => "Node";

    /// <summary>A node with no region label is in a region named after its cluster.</summary>
    public string RegionIn(string cluster) => Label(WellKnownLabels.Region, WellKnownLabels.BetaRegion) ?? cluster;

    public string? Zone() => Label(WellKnownLabels.Zone, WellKnownLabels.BetaZone);

    public string? InstanceType() => Label(WellKnownLabels.InstanceType, WellKnownLabels.BetaInstanceType);

    private string? Label(string current, string old) => Labels.GetValueOrDefault(current) ?? Labels.GetValueOrDefault(old);
}

public sealed record Taint(string Key, string Value, string Effect);
