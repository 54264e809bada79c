using System.Collections.ObjectModel;

namespace Restow.Simulator;

/// <summary>What the pods of a workload look like. Every pod also gets the label <c>app</c>, with the workload's name.</summary>
internal sealed record WorkloadOptions
{
    /// <summary>Null means the builder's <see cref="ClusterBuilder.DefaultNamespace"/>.</summary>
    public string? Namespace { get; init; }

    /// <summary>In cores.</summary>
    public double Cpu { get; init; } = 1;

    public int MemoryMi { get; init; } = 128;

    public string Image { get; init; } = "example.test/app:1";

    public bool Portable { get; init; }

    /// <summary>As the annotation is written: <c>cache=20ms,data/db=5ms</c>.</summary>
    public string? MaxLatency { get; init; }

    public IReadOnlyDictionary<string, string> Labels { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    public IReadOnlyDictionary<string, string> Annotations { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>A JSON merge patch for each pod's spec: tolerations, affinity, volumes and so on.</summary>
    public string? PodSpec { get; init; }

    /// <summary>A JSON merge patch for the workload's own spec: strategy, minReadySeconds, paused and so on.</summary>
    public string? Spec { get; init; }
}
