using System.Globalization;
using System.Numerics;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads the kinds of <see cref="ResourceKinds.Optional"/>.</summary>
internal sealed class OptionalMapper(SharedValues shared)
{
    public const string MinSize = "cluster.x-k8s.io/cluster-api-autoscaler-node-group-min-size";

    /// <returns>Null for any other kind.</returns>
    public Fact? Body(string kind, string name, Field item) => kind switch
    {
        "PodMetrics" => new PodUsageFact { Name = name, Memory = MemoryOf(item["containers"u8]) },
        "VerticalPodAutoscaler" => VerticalAutoscaler(name, item["spec"u8], item["status"u8]),
        "NodePool" => NodePool(name, item["spec"u8]),
        "ConfigMap" => new AutoscalerStatusFact { Name = name, Groups = shared.List(AutoscalerStatus.Groups(item["data"u8]["status"u8].Text())) },
        "MachineDeployment" or "MachineSet" => MachineGroup(kind, name, item["metadata"u8], item["spec"u8]),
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

    private static NodePoolFact NodePool(string name, Field spec)
    {
        // A budget with no schedule always applies, and one with no reasons applies to all.
        static bool ForbidsEmpty(Field budget) => budget["nodes"u8].Text() is "0" or "0%"
            && !budget["schedule"u8].Exists
            && (budget["reasons"u8].Count == 0 || budget["reasons"u8].Items().Any(reason => reason.Text() == "Empty"));

        var disruption = spec["disruption"u8];
        return new()
        {
            Name = name,
            IsStatic = spec["replicas"u8].Exists,
            KeepsEmptyNodes = disruption["consolidateAfter"u8].Text() == "Never" || disruption["budgets"u8].Items().Any(ForbidsEmpty),
        };
    }

    private static MachineGroupFact MachineGroup(string kind, string name, Field metadata, Field spec)
    {
        var written = metadata["annotations"u8].Members().FirstOrDefault(mark => mark.Key == MinSize).Value.Text();
        return new()
        {
            Name = name,
            Kind = kind,
            Replicas = spec["replicas"u8].Natural() ?? 1,
            MinSize = int.TryParse(written, NumberStyles.None, CultureInfo.InvariantCulture, out var least) ? least : null,
        };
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
