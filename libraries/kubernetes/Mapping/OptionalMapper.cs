using System.Numerics;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads the kinds of <see cref="ResourceKinds.Optional"/>.</summary>
internal sealed class OptionalMapper(SharedValues shared, SelectorMapper selectors)
{
    private readonly PoolMapper _pools = new(shared, selectors);

    /// <returns>Null for any other kind.</returns>
    public Fact? Body(string kind, string name, Field item) => kind switch
    {
        "PodMetrics" => new PodUsageFact { Name = name, Memory = MemoryOf(item["containers"u8]) },
        "VerticalPodAutoscaler" => VerticalAutoscaler(name, item["spec"u8], item["status"u8]),
        "NodePool" => _pools.NodePool(name, item["spec"u8]),
        "ConfigMap" => new AutoscalerStatusFact { Name = name, Groups = shared.List(AutoscalerStatus.Groups(item["data"u8]["status"u8].Text())) },
        "MachineDeployment" or "MachineSet" => _pools.MachineGroup(kind, name, item["metadata"u8], item["spec"u8]),
        "Machine" => new MachineFact { Name = name },
        _ => null,
    };

    /// <summary>Rounded up by at most a sixteenth, or every poll would change every pod's fact.</summary>
    private static long MemoryOf(Field containers)
    {
        var total = containers.Items().Aggregate(Int128.Zero, (sum, container) => sum + container["usage"u8]["memory"u8].Thousandths());
        var bytes = Math.Min(Quantity.InUnitsOf(ResourceNames.Memory, total), long.MaxValue / 2);
        var step = 1L << Math.Max(20, BitOperations.Log2((ulong)bytes) - 4);
        return (bytes + step - 1) / step * step;
    }

    // The recommender has already applied the container policies: it caps each target, and leaves out what it does not control.
    private VerticalAutoscalerFact VerticalAutoscaler(string name, Field spec, Field status) => new()
    {
        Name = name,
        TargetKind = shared.Text(spec["targetRef"u8]["kind"u8]),
        TargetName = shared.Text(spec["targetRef"u8]["name"u8]),
        Sizes = spec["updatePolicy"u8]["updateMode"u8].Text() is "Off" or "false" ? [] : shared.List(
            status["recommendation"u8]["containerRecommendations"u8],
            container => Amounts.Of(container["target"u8]).ToSize(shared.Text(container["containerName"u8]))),
    };
}
