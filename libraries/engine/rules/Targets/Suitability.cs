using Restow.Contracts.Facts;
using Restow.Rules.Fleets;
using Restow.Rules.Mobility;

namespace Restow.Rules.Targets;

/// <summary>What a pod has on its present node and would miss on another, though the scheduler would let it go there.</summary>
internal sealed record Suitability
{
    public const string Architecture = NodeTraits.Architecture;
    public const string WindowsBuild = "node.kubernetes.io/windows-build";
    public const string Disk = "ephemeral-storage";

    public bool AvoidsSpot { get; init; }

    /// <summary>The values that its images are known to run on, with commas between. Null if nothing is known.</summary>
    public string? Architectures { get; init; }

    /// <inheritdoc cref="Architectures"/>
    public string? WindowsBuilds { get; init; }

    /// <summary>The least that a node must offer in all, in bytes.</summary>
    public long NodeMemory { get; init; }

    /// <inheritdoc cref="NodeMemory"/>
    public long NodeDisk { get; init; }

    /// <summary>A Service reaches it only through the node that it runs on.</summary>
    public bool NeedsLoadBalancer { get; init; }

    /// <summary>The host paths at which a DaemonSet must listen. One text, with NUL between them, so that equal ones compare so.</summary>
    public string Sockets { get; init; } = "";

    public static string? ValueOf(Node node, string label) =>
        node.Labels.GetValueOrDefault(label) ?? (label == Architecture ? node.Labels.GetValueOrDefault("beta.kubernetes.io/arch") : null);

    /// <summary>Words that follow the node's name.</summary>
    public Fault? Refusal(Node node)
    {
        if (Unproven(node, Architecture, Architectures) is { } architecture)
        {
            return new("Architecture", $"is {architecture}, where no sibling runs");
        }

        if (Unproven(node, WindowsBuild, WindowsBuilds) is { } build)
        {
            return new("WindowsBuild", $"runs Windows build {build}, as no sibling does");
        }

        if (NeedsLoadBalancer && IsOutsideLoadBalancer(node))
        {
            return new("OutsideLoadBalancer", "is excluded from load balancers, while its Service has externalTrafficPolicy: Local");
        }

        if (Sockets != "" && Array.Find(Sockets.Split('\0'), socket => !HostPaths.Provides(node, socket)) is { } missing)
        {
            return new("HostSocket", $"has no Ready DaemonSet pod that provides {missing}");
        }

        if (node.Allocatable[ResourceTable.Memory] < NodeMemory)
        {
            return new("LimitTooLarge", "has less memory in all than its limit or its emptyDir may take");
        }

        if (node.Fact.Allocatable.GetValueOrDefault(Disk, long.MaxValue) < NodeDisk)
        {
            return new("LimitTooLarge", "has less disk in all than its emptyDir or its limit may take");
        }

        return AvoidsSpot && node.Fact.IsSpot() ? new("Spot", "is spot capacity") : null;
    }

    private static string? Unproven(Node node, string label, string? proven) =>
        proven is not null && ValueOf(node, label) is { } value && value != proven && !proven.Split(',').Contains(value) ? value : null;

    private static bool IsOutsideLoadBalancer(Node node) =>
        node.Labels.ContainsKey("node.kubernetes.io/exclude-from-external-load-balancers")
        || node.Labels.ContainsKey("alpha.service-controller.kubernetes.io/exclude-balancer");
}
