using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>Reads the parts of a pod's spec that decide where it can run.</summary>
internal sealed class ShapeMapper(SharedValues shared, SelectorMapper selectors)
{
    private static ReadOnlySpan<byte> Required => "requiredDuringSchedulingIgnoredDuringExecution"u8;

    private static ReadOnlySpan<byte> Preferred => "preferredDuringSchedulingIgnoredDuringExecution"u8;

    public PodShape OfPod(string podName, Field spec, Field status) => shared.Share(Read(spec, status, podName));

    public PodShape OfTemplate(Field spec) => shared.Share(Read(spec, status: default, podName: null));

    private PodShape Read(Field spec, Field status, string? podName)
    {
        var resources = PodResources.Of(spec, status);
        var affinity = spec["affinity"u8];
        var together = affinity["podAffinity"u8];
        var apart = affinity["podAntiAffinity"u8];
        return new PodShape
        {
            Requests = shared.Map(resources.Requests.InUnits()),
            Limits = shared.Map(resources.Limits.InUnits()),
            IsBestEffort = resources.IsBestEffort,
            NodeSelector = shared.TextMap(spec["nodeSelector"u8]),
            NodeAffinity = selectors.Nodes(affinity["nodeAffinity"u8][Required]),
            Tolerations = shared.List(spec["tolerations"u8], Toleration),
            Affinity = shared.List(together[Required], Term),
            AntiAffinity = shared.List(apart[Required], Term),
            HasCrossNamespaceAffinity = CrossesNamespaces(together) || CrossesNamespaces(apart),
            Spread = shared.List(spec["topologySpreadConstraints"u8].Items().Where(IsHard).Select(Spread)),
            Preferences = Preferences(spec),
            Containers = shared.List(LastingContainers(spec).Select(SizeOf)),
            ScratchDisk = Scratch(spec, inMemory: false),
            ScratchMemory = Scratch(spec, inMemory: true),
            GraceSeconds = spec["terminationGracePeriodSeconds"u8].Number() is not 30 and var grace ? grace : null,
            HasReadinessGates = spec["readinessGates"u8].Count > 0,
            HostPorts = shared.List(HostPorts(spec)),
            Volumes = shared.List(spec["volumes"u8].Items().Select(volume => Volume(volume, spec, podName)).OfType<PodVolume>()),
            HasResourceClaims = spec["resourceClaims"u8].Count > 0,
            HasSchedulingGates = spec["schedulingGates"u8].Count > 0,
            HasActiveDeadline = spec["activeDeadlineSeconds"u8].Exists,
            FixedNode = podName is null ? shared.OptionalText(spec["nodeName"u8]) : null,
            Os = shared.OptionalText(spec["os"u8]["name"u8]),
            SchedulerName = shared.OptionalText(spec["schedulerName"u8]) is not "default-scheduler" and var scheduler ? scheduler : null,
            RuntimeClassName = shared.OptionalText(spec["runtimeClassName"u8]),
            PriorityClassName = shared.OptionalText(spec["priorityClassName"u8]),
        };
    }

    private static IEnumerable<Field> LastingContainers(Field spec) =>
        spec["initContainers"u8].Items().Where(PodResources.IsSidecar).Concat(spec["containers"u8].Items());

    private static bool IsReadOnly(string volume, Field spec)
    {
        var mounts = spec["initContainers"u8].Items().Concat(spec["containers"u8].Items())
            .SelectMany(container => container["volumeMounts"u8].Items())
            .Where(mount => mount["name"u8].Text() == volume)
            .ToList();
        return mounts.Count > 0 && mounts.TrueForAll(mount => mount["readOnly"u8].Flag());
    }

    private static long Scratch(Field spec, bool inMemory) => Quantity.InUnitsOf(
        ResourceNames.Memory,
        spec["volumes"u8].Items()
            .Select(volume => volume["emptyDir"u8])
            .Where(scratch => scratch["medium"u8].Text() == "Memory" == inMemory)
            .Aggregate(Int128.Zero, (sum, scratch) => sum + (scratch["sizeLimit"u8].Exists ? scratch["sizeLimit"u8].Thousandths() : 0)));

    private ContainerSize SizeOf(Field container)
    {
        var resources = container["resources"u8];
        return Amounts.Of(resources["requests"u8]).OrElse(Amounts.Of(resources["limits"u8])).ToSize(shared.Text(container["name"u8]));
    }

    private SoftRules? Preferences(Field spec)
    {
        var affinity = spec["affinity"u8];
        if (!affinity.Exists && spec["topologySpreadConstraints"u8].Count == 0)
        {
            return null;
        }

        var rules = new SoftRules
        {
            NodeAffinity = shared.List(
                affinity["nodeAffinity"u8][Preferred],
                weighted => new WeightedNodeTerm(weighted["weight"u8].Natural() ?? 1, selectors.NodeTerm(weighted["preference"u8]))),
            Affinity = shared.List(affinity["podAffinity"u8][Preferred], weighted => Term(weighted["podAffinityTerm"u8])),
            AntiAffinity = shared.List(affinity["podAntiAffinity"u8][Preferred], weighted => Term(weighted["podAffinityTerm"u8])),
            Spread = shared.List(spec["topologySpreadConstraints"u8].Items().Where(constraint => !IsHard(constraint)).Select(Spread)),
        };
        return rules is { NodeAffinity: [], Affinity: [], AntiAffinity: [], Spread: [] } ? null : shared.Share(rules);
    }

    private Toleration Toleration(Field toleration) => new(
        shared.Text(toleration["key"u8]),
        shared.Text(toleration["operator"u8], "Equal"),
        shared.Text(toleration["value"u8]),
        shared.Text(toleration["effect"u8]),
        toleration["tolerationSeconds"u8].Number());

    private PodAffinityTerm Term(Field term) => new()
    {
        TopologyKey = shared.Text(term["topologyKey"u8]),
        Selector = selectors.Labels(term["labelSelector"u8]),
        Namespaces = shared.Texts(term["namespaces"u8]),
        NamespaceSelector = selectors.Labels(term["namespaceSelector"u8]),
        MatchLabelKeys = shared.Texts(term["matchLabelKeys"u8]),
        MismatchLabelKeys = shared.Texts(term["mismatchLabelKeys"u8]),
    };

    private static bool CrossesNamespaces(Field affinity) => affinity.Exists && affinity[Required].Items()
        .Concat(affinity[Preferred].Items().Select(weighted => weighted["podAffinityTerm"u8]))
        .Any(term => term["namespaces"u8].Count > 0 || term["namespaceSelector"u8].Exists);

    private static bool IsHard(Field constraint) => constraint["whenUnsatisfiable"u8].Text() != "ScheduleAnyway";

    private SpreadConstraint Spread(Field constraint) => new()
    {
        TopologyKey = shared.Text(constraint["topologyKey"u8]),
        MaxSkew = constraint["maxSkew"u8].Natural() ?? 1,
        Selector = selectors.Labels(constraint["labelSelector"u8]),
        MatchLabelKeys = shared.Texts(constraint["matchLabelKeys"u8]),
        MinDomains = constraint["minDomains"u8].Natural(),
        IgnoresNodeAffinity = constraint["nodeAffinityPolicy"u8].Text() == "Ignore",
        HonorsTaints = constraint["nodeTaintsPolicy"u8].Text() == "Honor",
    };

    private IEnumerable<HostPort> HostPorts(Field spec)
    {
        var onHostNetwork = spec["hostNetwork"u8].Flag();
        foreach (var port in LastingContainers(spec).SelectMany(container => container["ports"u8].Items()))
        {
            var number = port["hostPort"u8].Natural() is > 0 and var stated ? stated : onHostNetwork ? port["containerPort"u8].Natural() : null;
            if (number > 0)
            {
                yield return new(shared.Text(port["hostIP"u8], "0.0.0.0"), number.Value, shared.Text(port["protocol"u8], "TCP"));
            }
        }
    }

    private PodVolume? Volume(Field volume, Field spec, string? podName)
    {
        // A volume with no source is an emptyDir.
        var (type, source) = volume.Members().FirstOrDefault(member => member.Key != "name" && member.Value.Exists);
        if (type is null or "configMap" or "secret" or "projected" or "downwardAPI" or "emptyDir" or "image")
        {
            return null;
        }

        var name = shared.Text(volume["name"u8]);
        return type switch
        {
            "persistentVolumeClaim" => new(name, type, Claim: shared.Text(source["claimName"u8])),
            "ephemeral" when podName is not null => new(name, type, Claim: $"{podName}-{name}"),
            "csi" => new(name, type, Driver: shared.Text(source["driver"u8])),
            "hostPath" => new(name, type) { Path = shared.Text(source["path"u8]), ReadOnly = IsReadOnly(name, spec) },
            _ => new(name, type),
        };
    }
}
