using System.Globalization;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads what makes nodes: Karpenter's NodePools, and Cluster API's MachineDeployments and MachineSets.</summary>
internal sealed class PoolMapper(SharedValues shared, SelectorMapper selectors)
{
    private const string MinSize = "cluster.x-k8s.io/cluster-api-autoscaler-node-group-min-size";
    private const string MaxSize = "cluster.x-k8s.io/cluster-api-autoscaler-node-group-max-size";
    private const string Hint = "capacity.cluster-autoscaler.kubernetes.io/";

    private static readonly (string Hint, string Resource)[] Sizes =
        [("cpu", ResourceNames.Cpu), ("memory", ResourceNames.Memory), ("maxPods", ResourceNames.Pods), ("ephemeral-disk", "ephemeral-storage")];

    public static bool Reads(string annotation) =>
        annotation is MinSize or MaxSize || annotation.StartsWith(Hint, StringComparison.Ordinal);

    public NodePoolFact NodePool(string name, Field spec)
    {
        // A budget with no schedule always applies, and one with no reasons applies to all.
        static bool ForbidsEmpty(Field budget) => budget["nodes"u8].Text() is "0" or "0%"
            && !budget["schedule"u8].Exists
            && (budget["reasons"u8].Count == 0 || budget["reasons"u8].Items().Any(reason => reason.Text() == "Empty"));

        var disruption = spec["disruption"u8];
        var claim = spec["template"u8]["spec"u8];
        return new()
        {
            Name = name,
            IsStatic = spec["replicas"u8].Exists,
            KeepsEmptyNodes = disruption["consolidateAfter"u8].Text() == "Never" || disruption["budgets"u8].Items().Any(ForbidsEmpty),
            NodeClassGroup = claim["nodeClassRef"u8].Exists ? shared.Text(claim["nodeClassRef"u8]["group"u8]) : null,
            NodeLabels = shared.TextMap(spec["template"u8]["metadata"u8]["labels"u8]),
            Taints = shared.List(claim["taints"u8], selectors.Taint),
            Requirements = shared.List(claim["requirements"u8], selectors.Expression),
            Limits = shared.Map(Amounts.Of(spec["limits"u8]).InUnits()),
        };
    }

    public MachineGroupFact MachineGroup(string kind, string name, Field metadata, Field spec)
    {
        var marks = shared.TextMap(metadata["annotations"u8], Reads);
        int? Count(string key) =>
            int.TryParse(marks.GetValueOrDefault(key), NumberStyles.None, CultureInfo.InvariantCulture, out var count) ? count : null;

        return new()
        {
            Name = name,
            Kind = kind,
            Replicas = spec["replicas"u8].Natural() ?? 1,
            MinSize = Count(MinSize),
            MaxSize = Count(MaxSize),
            ClusterName = shared.OptionalText(spec["clusterName"u8]),
            NodeLabels = shared.Map(
                LabelsIn(marks.GetValueOrDefault(Hint + "labels"), spec["template"u8]["spec"u8]["failureDomain"u8].NonEmptyText())),
            Taints = shared.List(Entries(marks.GetValueOrDefault(Hint + "taints")).Select(TaintOf)),
            Capacity = shared.Map(CapacityIn(marks)),
        };
    }

    private static string[] Entries(string? list) =>
        (list ?? "").Split(',', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    private static Dictionary<string, string> LabelsIn(string? list, string? zone)
    {
        Dictionary<string, string> labels = zone is null ? [] : new() { [WellKnownLabels.Zone] = zone };
        foreach (var parts in Entries(list).Select(entry => entry.Split('=', 2)))
        {
            labels[parts[0]] = parts.ElementAtOrDefault(1) ?? "";
        }

        return labels;
    }

    /// <summary>Written as <c>key=value:effect</c>. One with no effect counts as the usual one, which keeps pods off.</summary>
    private static Taint TaintOf(string written)
    {
        var parts = written.Split(':', 2);
        var pair = parts[0].Split('=', 2);
        return new(pair[0], pair.ElementAtOrDefault(1) ?? "", parts.ElementAtOrDefault(1) ?? "NoSchedule");
    }

    // Nothing checks an annotation, so one that cannot be read is left out.
    private static IEnumerable<KeyValuePair<string, long>> CapacityIn(IReadOnlyDictionary<string, string> marks)
    {
        foreach (var (hint, resource) in Sizes.Append(("gpu-count", marks.GetValueOrDefault(Hint + "gpu-type", "nvidia.com/gpu"))))
        {
            if (marks.TryGetValue(Hint + hint, out var text) && Quantity.TryParse(text, out var amount))
            {
                yield return KeyValuePair.Create(resource, Quantity.InUnitsOf(resource, amount));
            }
        }
    }
}
