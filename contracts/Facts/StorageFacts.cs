using System.Collections.ObjectModel;

namespace Restow.Contracts.Facts;

public sealed record ClaimFact : Fact
{
    public IReadOnlyList<string> AccessModes { get; init; } = [];

    /// <summary>Null while the claim is not bound.</summary>
    public string? VolumeName { get; init; }

    protected override string KubernetesKind => "PersistentVolumeClaim";
}

public sealed record VolumeFact : Fact
{
    /// <summary>The field that holds the volume's source: <c>csi</c>, <c>local</c>, <c>hostPath</c>, <c>nfs</c> and so on.</summary>
    public string Type { get; init; } = "";

    /// <summary>The CSI driver; for an in-tree disk, the driver that it is migrated to.</summary>
    public string? Driver { get; init; }

    /// <summary>Alternatives. Null means any node.</summary>
    public IReadOnlyList<NodeSelectorTerm>? NodeAffinity { get; init; }

    /// <summary>It is bound to a claim, or reserved for one.</summary>
    public bool IsClaimed { get; init; }

    protected override string KubernetesKind => "PersistentVolume";
}

/// <summary>The CSI drivers on the node of the same name.</summary>
public sealed record CsiNodeFact : Fact
{
    /// <summary>How many volumes each driver can attach; null where it states no limit.</summary>
    public IReadOnlyDictionary<string, int?> AttachLimits { get; init; } = ReadOnlyDictionary<string, int?>.Empty;

    protected override string KubernetesKind => "CSINode";
}
