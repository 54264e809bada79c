namespace Restow.Simulator;

internal sealed record SimulatorOptions
{
    /// <summary>From a pod's admission until it is Ready.</summary>
    public TimeSpan StartDelay { get; init; } = TimeSpan.FromMilliseconds(5);

    /// <summary>Takes the place of <see cref="StartDelay"/>, where pods differ.</summary>
    public Func<KubeObject, TimeSpan>? StartDelayOf { get; init; }

    /// <summary>From a pod's deletion until it is gone and its room is free.</summary>
    public TimeSpan StopDelay { get; init; } = TimeSpan.FromMilliseconds(5);

    /// <summary>From a change to a pod until its Services' endpoints show it.</summary>
    public TimeSpan EndpointDelay { get; init; }

    /// <summary>How long a node is cordoned and empty before an autoscaler removes it. Null means no autoscaler.</summary>
    public TimeSpan? AutoscalerDelay { get; init; }

    /// <summary>From the order of a machine until its Node is Ready.</summary>
    public TimeSpan BootDelay { get; init; } = TimeSpan.FromMilliseconds(20);

    /// <summary>What is allocatable on a new machine of an instance type. Null for a type that the cloud does not sell.</summary>
    public Func<string, MachineSize?> SizeOf { get; init; } = _ => null;

    /// <summary>Of the first cluster; the others follow it. Null takes free ports.</summary>
    public int? FirstPort { get; init; }

    public TimeSpan BookmarkInterval { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How soon a ReplicaSet tries again after admission has refused its pod.</summary>
    public TimeSpan RetryDelay { get; init; } = TimeSpan.FromMilliseconds(100);
}

/// <param name="Cpu">In cores.</param>
internal sealed record MachineSize(double Cpu, double MemoryGi);
