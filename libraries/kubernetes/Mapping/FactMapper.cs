using System.Text.Json;
using Restow.Contracts;
using Restow.Contracts.Facts;
using Restow.Kubernetes.Objects;

namespace Restow.Kubernetes.Mapping;

/// <summary>
/// Turns Kubernetes objects into facts. Use one for a cluster, from any thread. Its facts compare by value, so an
/// update that changes nothing that Restow reads gives an equal fact.
/// </summary>
internal sealed class FactMapper
{
    private readonly SharedValues _shared = new();
    private readonly MetadataMapper _metadata;
    private readonly SelectorMapper _selectors;
    private readonly ShapeMapper _shapes;
    private readonly OptionalMapper _optional;
    private readonly WorkloadMapper _workloads;

    public FactMapper()
    {
        _metadata = new(_shared);
        _selectors = new(_shared);
        _shapes = new(_shared, _selectors);
        _optional = new(_shared, _selectors);
        _workloads = new(_shared, _metadata, _shapes);
    }

    /// <returns>Null for a kind that Restow does not read.</returns>
    /// <exception cref="InputException">The object is malformed. The message names it and the field.</exception>
    public Fact? Map(string kind, JsonElement item)
    {
        var (root, space, name) = (new Field(item), default(string), default(string));
        try
        {
            if (ResourceKinds.Find(kind, root["apiVersion"u8].Text()) is not { } resource)
            {
                return null;
            }

            var metadata = root["metadata"u8];
            name = metadata["name"u8].NonEmptyText() ?? throw new InputException($"a {kind} has no metadata.name");
            space = metadata["namespace"u8].NonEmptyText();
            if (resource.Only is { } only && only != (space, name))
            {
                return null;
            }

            var (spec, status) = (root["spec"u8], root["status"u8]);
            var fact = _optional.Body(resource.Kind, name, root)
                ?? _workloads.Body(resource.Kind, name, metadata, spec, status)
                ?? Body(resource.Kind, name, metadata, spec, status);
            return _metadata.Describe(fact, metadata, resource.Namespaced);
        }
        catch (FieldException fault)
        {
            throw new InputException($"{Subject()}: {fault.DescribeIn(item)}", fault);
        }
        catch (InvalidOperationException fault) when (JsonText.IsInvalid(fault))
        {
            throw new InputException($"{Subject()} holds text that is not valid UTF-8", fault);
        }

        string Subject() => name is null ? $"a {kind}" : space is null ? $"{kind} {name}" : $"{kind} {space}/{name}";
    }

    private Fact Body(string kind, string name, Field metadata, Field spec, Field status) => kind switch
    {
        "Node" => Node(name, metadata, spec, status),
        "Pod" => Pod(name, metadata, spec, status),
        "Namespace" => new NamespaceFact { Name = name },
        "Service" => Service(name, metadata, spec),
        "PodDisruptionBudget" => Budget(name, spec, status),
        "HorizontalPodAutoscaler" => Autoscaler(name, spec["scaleTargetRef"u8]),
        "ResourceQuota" => Quota(name, spec, status),
        "PersistentVolumeClaim" => Claim(name, spec, status),
        "PersistentVolume" => Volume(name, spec, status),
        "CSINode" => CsiNode(name, spec),
        _ => new ControllerFact { Name = name, Kind = kind },
    };

    private NodeFact Node(string name, Field metadata, Field spec, Field status)
    {
        var capacity = status["capacity"u8];
        var allocatable = status["allocatable"u8];
        return new()
        {
            Name = _shared.Share(name),
            Capacity = Units(Amounts.Of(capacity.Exists ? capacity : allocatable)),
            Allocatable = Units(Amounts.Of(allocatable.Exists ? allocatable : capacity)),
            Ready = Conditions.IsReady(status),
            Unschedulable = spec["unschedulable"u8].Flag(),
            Taints = _shared.List(spec["taints"u8], _selectors.Taint),
            ProviderId = spec["providerID"u8].NonEmptyText(),
            CreatedAt = metadata["creationTimestamp"u8].Time(),
            Conditions = _shared.Map(Conditions.BesideReady(status)),
            Finalizers = _shared.Texts(metadata["finalizers"u8]),
        };
    }

    private PodFact Pod(string name, Field metadata, Field spec, Field status) => new()
    {
        Name = name,
        NodeName = _shared.OptionalText(spec["nodeName"u8]),
        Phase = _shared.Text(status["phase"u8], "Pending"),
        Ready = Conditions.IsReady(status),
        StartedAt = status["startTime"u8].Time(),
        Unschedulable = spec["nodeName"u8].NonEmptyText() is null
            && Conditions.Find(status, "PodScheduled")["reason"u8].Text() == "Unschedulable",
        NominatedNode = spec["nodeName"u8].NonEmptyText() is null ? _shared.OptionalText(status["nominatedNodeName"u8]) : null,
        GraceEndsAt = metadata["deletionTimestamp"u8].Time(),
        RunsOnce = spec["restartPolicy"u8].Text() is "Never" or "OnFailure",
        CrashLoop = CrashLoops.Of(status),
        Shape = _shapes.OfPod(name, spec, status),
    };

    private ServiceFact Service(string name, Field metadata, Field spec) => new()
    {
        Name = name,
        Selector = _shared.TextMap(spec["selector"u8]),
        KeepsTrafficLocal = spec["externalTrafficPolicy"u8].Text() == "Local",
        BalancesToPods = metadata["annotations"u8].Members().Any(mark => MetadataMapper.SendsTrafficToPods(mark.Key, mark.Value)),
    };

    private BudgetFact Budget(string name, Field spec, Field status) => new()
    {
        Name = name,
        Selector = _selectors.Labels(spec["selector"u8]),
        MinAvailable = _shared.OptionalText(spec["minAvailable"u8]),
        MaxUnavailable = _shared.OptionalText(spec["maxUnavailable"u8]),
        DisruptionsAllowed = status["disruptionsAllowed"u8].Natural() ?? 0,
        LetsUnreadyGo = spec["unhealthyPodEvictionPolicy"u8].Text() == "AlwaysAllow"
            || (status["desiredHealthy"u8].Natural() is > 0 and var desired && status["currentHealthy"u8].Natural() >= desired),
    };

    private AutoscalerFact Autoscaler(string name, Field target) =>
        new() { Name = name, TargetKind = _shared.Text(target["kind"u8]), TargetName = _shared.Text(target["name"u8]) };

    private QuotaFact Quota(string name, Field spec, Field status) => new()
    {
        Name = name,

        // Admission goes by the status, which follows the spec a moment later, so a plan has to fit both.
        Hard = Units(Amounts.Of(status["hard"u8]).AtMost(Amounts.Of(spec["hard"u8]))),
        Used = Units(Amounts.Of(status["used"u8])),
        Scopes = _selectors.QuotaScopes(spec),
    };

    private ClaimFact Claim(string name, Field spec, Field status) => new()
    {
        Name = name,
        AccessModes = _shared.Texts(spec["accessModes"u8]),
        VolumeName = status["phase"u8].Text() is "Pending" or "Lost" ? null : spec["volumeName"u8].NonEmptyText(),
    };

    private VolumeFact Volume(string name, Field spec, Field status)
    {
        var type = _shared.Share(VolumeSources.TypeOf(spec));
        return new()
        {
            Name = name,
            Type = type,
            Driver = VolumeSources.DriverOf(type, spec),
            NodeAffinity = _selectors.Nodes(spec["nodeAffinity"u8]["required"u8]),

            // A Released volume still names the claim that has gone.
            IsClaimed = status["phase"u8].Text() is var phase && (phase == "Bound" || (spec["claimRef"u8].Exists && phase != "Released")),
        };
    }

    private CsiNodeFact CsiNode(string name, Field spec) => new()
    {
        Name = _shared.Share(name),
        AttachLimits = _shared.Map(spec["drivers"u8].Items().Select(driver => KeyValuePair.Create(_shared.Text(driver["name"u8]), driver["allocatable"u8]["count"u8].Natural()))),
    };

    private IReadOnlyDictionary<string, long> Units(Amounts amounts) => _shared.Map(amounts.InUnits());
}
